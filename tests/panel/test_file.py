"""The File tab in headless Chromium."""

import base64
import json
import re

import mido
import numpy as np
from playwright.sync_api import expect

from plugin_bridge.strings.performance import Stroke, perform
from tests.support.encoding import encode
from tests.support.running import PATIENCE_S, wait_until
from tests.support.sounds import RATE, left_on, line, started, write

KEYS = [45, 48, 50, 52, 57, 52, 50, 48] * 2
# At 100 beats a minute, a little loosely, with every fourth note short.
RIFF = [
    Stroke(0.7 + 0.3 * (n + n // 4) + 0.012 * (-1) ** n, 0.25 - 0.15 * (n % 4 == 3), key)
    for n, key in enumerate(KEYS)
]
# Each oscillator's pitch, and whether the recording was muted, as they are played.
EAVESDROP = """() => {
  const { start } = OscillatorNode.prototype, { play } = HTMLMediaElement.prototype;
  window.sounded = [];
  OscillatorNode.prototype.start = function (at) {
    sounded.push(Math.round(69 + 12 * Math.log2(this.frequency.value / 440)));
    start.call(this, at);
  };
  HTMLMediaElement.prototype.play = function () {
    window.recording = this;
    return play.call(this);
  };
}"""


def _drop(page, name, content):
    make = """([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
      return transfer;
    }"""
    transfer = page.evaluate_handle(make, [name, base64.b64encode(content).decode()])
    page.dispatch_event("body", "drop", {"dataTransfer": transfer})


def _open(serve, browse, tmp_path, name="riff.aiff"):
    page = browse(serve())
    _drop(page, name, write(tmp_path / "a.aiff", perform(RIFF, RATE)).read_bytes())
    expect(page.locator("#work")).to_contain_text("16 notes")
    return page


def _download(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Download MIDI").click()
    file = mido.MidiFile(download.value.path())
    assert not left_on(list(file))
    return download.value.suggested_filename, file


def _picture(page):
    return page.get_by_role("img", name="The notes from").evaluate("canvas => canvas.toDataURL()")


def test_a_dropped_file_gives_midi_with_no_sound_card(serve, browse, tmp_path):
    page = browse(serve())
    expect(page.get_by_role("alert")).to_contain_text("drop a recording")
    _drop(page, "notes.wav", b"no audio")
    expect(page.locator("#notices .error")).to_contain_text("notes.wav")
    page.get_by_label("Transpose").fill("26")
    expect(page.get_by_role("button", name="Revert")).to_be_enabled()
    _drop(page, "<b>riff.flac", write(tmp_path / "a.flac", line([45, 52, 57])).read_bytes())
    expect(page.locator("#work")).to_contain_text(re.compile("<b>riff.flac.*3 notes"))
    name, file = _download(page)
    assert name.endswith("riff.mid")
    assert started(file) == [47, 54, 59]


def test_a_dropped_video_is_fitted_to_its_tuning_while_playing_goes_on(serve, browse, tmp_path):
    page = browse(serve("--input", write(tmp_path / "a.wav", line([45], length_s=2)), "--loop"))
    video = encode(tmp_path / "a.mp4", line([26, 33, 38]), "aac", video="mpeg4").read_bytes()
    _drop(page, "gig.mp4", video)
    expect(page.locator("#work")).to_contain_text(re.compile("3 notes.*a bass.*down to D1"))
    page.get_by_role("tab", name="Play").click()
    expect(page.locator("#work")).to_be_hidden()
    page.get_by_label("Tuning").select_option("Guitar, drop D")
    expect(page.get_by_role("button", name="Revert")).to_be_enabled()
    _drop(page, "again.mp4", video)
    expect(page.locator("#work")).to_contain_text(re.compile("again.*1 note .*D1 is below"))
    expect(page.locator("#note")).to_have_text("A2")


def test_each_control_changes_the_notes_and_the_file_with_no_new_upload(serve, browse, tmp_path):
    page, uploads = _open(serve, browse, tmp_path), []
    page.on("request", lambda asked: asked.method == "POST" and uploads.append(asked))
    work, before = page.locator("#work"), _picture(page)
    page.get_by_label("Shortest note").fill("36")
    expect(work).to_contain_text("12 notes")
    assert _picture(page) != before
    page.get_by_label("Lowest").fill("7")
    expect(work).to_contain_text("10 notes")
    page.get_by_label("Highest").fill("15")
    expect(work).to_contain_text("8 notes")
    page.get_by_label("Snap to key").select_option("D")
    page.get_by_label("Quantise").select_option("1/8")
    expect(work).to_contain_text("The tempo is 100", timeout=1000 * PATIENCE_S)
    expect(page.get_by_role("spinbutton", name="Tempo")).to_have_value("100")
    track = _download(page)[1].tracks[0]
    assert started(track) == [47, 50, 52, 50] * 2
    ticks = np.cumsum([m.time for m in track])[[m.type == "note_on" for m in track]]
    assert set(np.diff(ticks) % 480) == {0}
    page.get_by_role("spinbutton", name="Tempo").fill("7")
    page.keyboard.press("Enter")
    expect(page.locator("#notices .error")).to_contain_text("20 to 400")
    page.get_by_role("spinbutton", name="Tempo").fill("90")
    with page.expect_response(re.compile("sensitivity=1&.*tempo=90")):
        page.get_by_label("Note sensitivity").fill("100")
    assert mido.bpm2tempo(90) in [m.tempo for m in _download(page)[1] if m.type == "set_tempo"]
    assert uploads == []


def test_the_picture_zooms_and_scrolls(serve, browse, tmp_path):
    page = _open(serve, browse, tmp_path)
    roll = page.get_by_role("img", name="The notes from")
    expect(roll).to_have_accessible_name(re.compile(r"from 0.0 to 6\."))
    page.get_by_role("button", name="Zoom in").click()
    expect(roll).to_have_accessible_name(re.compile(r"from 0.0 to 3\."))
    roll.hover()
    page.mouse.wheel(5000, 0)
    expect(roll).to_have_accessible_name(re.compile(r"from 3\.\d to 6\."))
    roll.click()
    expect(page.get_by_label("Time", exact=True).first).to_have_text(re.compile(r"0:0[45]"))
    page.locator(".scroller").evaluate("bar => bar.scrollLeft = 0")
    expect(roll).to_have_accessible_name(re.compile(r"from 0.0 to 3\."))


def test_the_recording_the_notes_or_both_are_heard(serve, browse, tmp_path):
    page = _open(serve, browse, tmp_path)
    page.evaluate(EAVESDROP)
    page.get_by_role("button", name="Recording", exact=True).click()
    page.get_by_role("button", name="Play", exact=True).click()
    wait_until(lambda: page.evaluate("recording.currentTime") > 1, "the recording to play")
    assert page.evaluate("[sounded, recording.muted]") == [[], False]
    page.get_by_role("button", name="Pause").click()
    page.evaluate("recording.currentTime = 0")
    page.get_by_role("button", name="Notes", exact=True).click()
    page.get_by_role("button", name="Play", exact=True).click()
    wait_until(lambda: page.evaluate("sounded.length") >= 3, "the notes to play")
    assert page.evaluate("[sounded.slice(0, 3), recording.muted]") == [KEYS[:3], True]
    page.get_by_role("button", name="Both").click()
    assert not page.evaluate("recording.muted")
    page.get_by_role("tab", name="Rack").click()
    assert page.evaluate("recording.paused")


def test_the_button_is_dragged_out_as_the_midi_file(serve, browse, tmp_path):
    page = _open(serve, browse, tmp_path, "a:b.aiff")
    transfer = page.evaluate_handle("new DataTransfer()")
    button = page.get_by_role("button", name="Download MIDI")
    button.dispatch_event("dragstart", {"dataTransfer": transfer})
    kind, name, address = transfer.evaluate("t => t.getData('DownloadURL')").split(":", 2)
    assert (kind, name) == ("audio/midi", "a-b.mid")
    assert page.request.get(address).body() == _download(page)[1].filename.read_bytes()


def test_only_the_last_recording_is_kept_and_it_needs_the_token(serve, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    panel, body = serve(), write(tmp_path / "a.wav", line([45])).read_bytes()
    old, new = (
        json.loads(panel.request(f"/{panel.token}/transcribe", "POST", body)[1])["take"]
        for _ in range(2)
    )
    assert len(list(scratch.rglob("*.wav"))) == 1
    for part in ("audio", "notes", "midi"):
        assert panel.request(f"/{panel.token}/takes/{new}/{part}")[0] == 200
        assert panel.request(f"/{panel.token}/takes/{old}/{part}")[0] == 404
        assert panel.request(f"/takes/{new}/{part}")[0] == 403
    for query in ("lowest=x", "sensitivity=nan", "tempo=0", "key=H", "quantise=1"):
        assert panel.request(f"/{panel.token}/takes/{new}/midi?{query}")[0] == 400
    panel.live.process.terminate()
    assert panel.live.finish() == 0
    assert list(scratch.rglob("*.wav")) == []
