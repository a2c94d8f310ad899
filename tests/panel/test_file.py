"""The File tab in headless Chromium: dropping, the queue, the settings and listening."""

import json
import re

import mido
import numpy as np
import pytest
from playwright.sync_api import expect

from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import chord_sequence
from tests.support.editor import (
    KEYS,
    RIFF,
    download,
    drag,
    drop,
    midi_of,
    played,
    press,
    roll,
    select,
    x_of,
)
from tests.support.encoding import encode
from tests.support.running import wait_until
from tests.support.sounds import RATE, line, started, write

# Each oscillator's pitch and start, and the recording, as they are played.
EAVESDROP = """() => {
  const { start } = OscillatorNode.prototype, { play } = HTMLMediaElement.prototype;
  [window.sounded, window.starts] = [[], []];
  OscillatorNode.prototype.start = function (at) {
    sounded.push(Math.round(69 + 12 * Math.log2(this.frequency.value / 440)));
    starts.push(at);
    start.call(this, at);
  };
  HTMLMediaElement.prototype.play = function () {
    window.recording = this;
    return play.call(this);
  };
}"""


@pytest.fixture
def sound(tmp_path):
    return lambda samples, ending="flac": write(tmp_path / f"a.{ending}", samples).read_bytes()


@pytest.fixture
def page(serve, browse, sound):
    page = browse(serve())
    drop(page, {"a:b.aiff": sound(perform(RIFF, RATE), "aiff")})
    expect(page.locator("#work")).to_contain_text("16 notes")
    return page


def _picture(page):
    return roll(page).evaluate("canvas => canvas.toDataURL()")


def test_a_dropped_file_gives_midi_with_no_sound_card(serve, browse, sound):
    page = browse(serve())
    expect(page.get_by_role("alert")).to_contain_text("drop a recording")
    press(page, "Close")
    expect(page.get_by_role("alert")).to_have_count(0)
    drop(page, {"notes.wav": b"no audio"})
    expect(page.locator("#notices .error")).to_contain_text("notes.wav")
    drop(page, {"<b>riff.flac": sound(line([45, 52, 57]))})
    expect(page.locator("#work")).to_contain_text(re.compile("<b>riff.flac.*3 notes"))
    assert download(page, "MIDI").suggested_filename.endswith("riff.mid")
    assert started(midi_of(page)) == [45, 52, 57]


def test_what_is_shown_is_what_is_downloaded_whatever_is_set_under_play(serve, browse, sound):
    settings = ("midi.transpose=2", "midi.scale=D major", "harmony.semitones=[7]")
    page = browse(serve(*(word for setting in settings for word in ("--set", setting))))
    drop(page, {"riff.flac": sound(line([45, 51, 57]))})
    expect(page.get_by_label("Move the notes into this key")).to_be_checked()
    page.get_by_role("tab", name="Play").click()
    page.get_by_label("Transpose", exact=True).fill("36")
    page.get_by_role("tab", name="File").click()
    select(page, 1)
    expect(page.locator("#selection")).to_contain_text("E3")
    assert started(midi_of(page)) == [47, 52, 59]
    page.get_by_label("Transpose the MIDI").fill("12")
    expect(page.locator("#selection")).to_contain_text("D2")
    assert started(midi_of(page)) == [33, 38, 45]


def test_a_dropped_video_is_fitted_to_its_tuning_while_playing_goes_on(serve, browse, tmp_path):
    page = browse(serve("--input", write(tmp_path / "a.wav", line([45], length_s=2)), "--loop"))
    video = encode(tmp_path / "a.mp4", line([26, 33, 38]), "aac", video="mpeg4").read_bytes()
    drop(page, {"gig.mp4": video})
    expect(page.locator("#work")).to_contain_text(re.compile("3 notes.*a bass.*down to D1"))
    page.get_by_role("tab", name="Play").click()
    expect(page.locator("#work")).to_be_hidden()
    page.get_by_label("Tuning").select_option("Guitar, drop D")
    expect(page.get_by_role("button", name="Revert")).to_be_enabled()
    drop(page, {"again.mp4": video})
    expect(page.locator("#work")).to_contain_text(re.compile("again.*1 note .*D1 is below"))
    expect(page.locator("#note")).to_have_text("A2")


def test_chords_under_a_preset_for_bass_are_offered_as_chords(serve, browse, sound):
    page = browse(serve("--preset", "bass-synth"))
    drop(page, {"strums.flac": sound(perform(chord_sequence(), RATE))})
    expect(page.locator("#work")).to_contain_text("This sounds like guitar chords")
    press(page, "Hear it as guitar chords")
    expect(page.get_by_label("Heard as").locator(":checked")).to_have_text("Guitar chords")
    expect(page.locator("#work")).not_to_contain_text("This sounds like")
    assert "Em" in [message.text for message in midi_of(page) if message.type == "marker"]


def test_files_wait_their_turn_can_be_cancelled_and_outlast_a_reload(serve, browse, sound):
    page = browse(serve())
    long = sound(np.pad(np.tile(line([45, 52]), 3), (0, 1500 * RATE)))
    drop(page, {"long.flac": long, "b.flac": sound(line([45, 47])), "c.flac": sound(line([50]))})
    expect(page.locator("#work")).to_contain_text("Converting long.flac")
    expect(page.locator("#file").get_by_role("button", name="Remove")).to_have_count(0)
    expect(page.locator("#file progress")).to_have_count(2)
    with page.expect_response(lambda got: got.url.endswith("/takes") and "c.flac" in got.text()):
        pass
    page.reload()
    wait_until(lambda: page.locator("#work progress").evaluate("bar => bar.value") > 0, "progress")
    expect(page.locator("#file")).to_contain_text(re.compile("b.flac is waiting.*c.flac is wait"))
    press(page, "Cancel long.flac")
    press(page, "c.flac")
    expect(page.locator("#work")).to_contain_text("1 note ")
    press(page, "b.flac")
    expect(page.locator("#work")).to_contain_text("2 notes")
    expect(page.locator("#file")).not_to_contain_text("long.flac")


def test_each_control_changes_the_notes_and_the_file_with_no_new_upload(page):
    uploads = []
    page.on("request", lambda asked: asked.method == "POST" and uploads.append(asked))
    work, before = page.locator("#work"), _picture(page)
    tempo = page.get_by_role("spinbutton", name="Tempo")
    page.get_by_label("Shortest note").fill("36")
    expect(work).to_contain_text("12 notes")
    assert _picture(page) != before
    page.get_by_label("Lowest").fill("7")
    expect(work).to_contain_text("10 notes")
    page.get_by_label("Highest").fill("15")
    expect(work).to_contain_text("8 notes")
    page.locator("#file").get_by_label("Scale").select_option("major")
    page.get_by_label("Root").select_option("D")
    page.get_by_label("Move the notes into this key").check()
    page.get_by_label("Quantise", exact=True).select_option("1/8")
    expect(tempo).to_have_value("100")
    track = midi_of(page).tracks[0]
    assert started(track) == [47, 50, 52, 50] * 2
    ticks = np.cumsum([m.time for m in track])[[m.type == "note_on" for m in track]]
    assert set(np.diff(ticks) % 480) == {0}
    tempo.fill("7")
    page.keyboard.press("Enter")
    expect(page.locator("#notices .error")).to_contain_text("20 to 400")
    expect(tempo).to_have_value("100")
    tempo.fill("90")
    page.keyboard.press("Enter")
    assert mido.bpm2tempo(90) in [m.tempo for m in midi_of(page) if m.type == "set_tempo"]
    tempo.fill("")
    page.keyboard.press("Enter")
    expect(tempo).to_have_value("100")
    assert uploads == []


def test_giving_the_tempo_that_was_found_moves_nothing(page):
    page.get_by_label("Quantise", exact=True).select_option("1/8")
    before, first_bar = played(midi_of(page)), page.get_by_label("First bar").input_value()
    page.get_by_label("Find the tempo").uncheck()
    assert np.array(played(midi_of(page))) == pytest.approx(np.array(before), abs=0.002)
    expect(page.get_by_label("First bar")).to_have_value(first_bar)


def test_a_coarse_grid_is_warned_of_and_flats_are_offered(page):
    page.get_by_label("Quantise", exact=True).select_option("1/4")
    expect(page.locator("#work")).to_contain_text("too coarse")
    page.locator("#file").get_by_label("Scale").select_option("major")
    page.get_by_label("Root").select_option("E♭")
    assert [m.key for m in midi_of(page) if m.type == "key_signature"] == ["Eb"]


def test_the_picture_zooms_and_scrolls(page):
    expect(roll(page)).to_have_accessible_name(re.compile(r"from 0.0 to 6\."))
    press(page, "Zoom in")
    expect(roll(page)).to_have_accessible_name(re.compile(r"from 0.0 to 3\."))
    roll(page).hover()
    page.mouse.wheel(5000, 0)
    expect(roll(page)).to_have_accessible_name(re.compile(r"from 3\.\d to 6\."))
    page.get_by_role("img", name="The waveform").click()
    expect(page.locator("#work .clock")).to_have_text(re.compile(r"0:0[45]"))
    page.locator(".scroller").evaluate("bar => bar.scrollLeft = 0")
    expect(roll(page)).to_have_accessible_name(re.compile(r"from 0.0 to 3\."))


def test_the_recording_the_notes_or_both_are_heard(page):
    page.evaluate(EAVESDROP)
    press(page, "Recording")
    page.keyboard.press("Space")
    wait_until(lambda: page.evaluate("recording.currentTime") > 1, "the recording to play")
    assert page.evaluate("[sounded, recording.muted]") == [[], False]
    page.keyboard.press("Space")
    assert page.evaluate("recording.paused")
    page.evaluate("recording.currentTime = 0")
    press(page, "Notes")
    press(page, "Play")
    wait_until(lambda: page.evaluate("sounded.length") >= 3, "the notes to play")
    assert page.evaluate("[sounded.slice(0, 3), recording.muted]") == [KEYS[:3], True]
    press(page, "Both")
    assert not page.evaluate("recording.muted")
    page.get_by_role("tab", name="Rack").click()
    assert page.evaluate("recording.paused")


def test_a_passage_loops_slowly_at_its_own_pitch(page):
    page.evaluate(EAVESDROP)
    y = page.get_by_role("img", name="The waveform").bounding_box()["y"] + 20
    drag(page, (x_of(page, RIFF[1].at_s + 0.28), y), (x_of(page, RIFF[3].at_s + 0.3), y))
    page.get_by_label("Speed").select_option("50%")
    press(page, "Play")
    wait_until(lambda: page.evaluate("sounded").count(KEYS[3]) >= 3, "three times round")
    assert KEYS[4] not in page.evaluate("sounded")
    assert page.evaluate("[recording.playbackRate, recording.preservesPitch]") == [0.5, True]
    press(page, "Loop")
    wait_until(lambda: KEYS[4] in page.evaluate("sounded"), "the playing to go on")


def test_the_button_is_dragged_out_as_the_midi_file(page):
    transfer = page.evaluate_handle("new DataTransfer()")
    button = page.get_by_role("button", name="Download MIDI")
    button.dispatch_event("dragstart", {"dataTransfer": transfer})
    kind, name, address = transfer.evaluate("t => t.getData('DownloadURL')").split(":", 2)
    assert (kind, name) == ("audio/midi", "a-b.mid")
    assert page.request.get(address).body() == midi_of(page).filename.read_bytes()


def test_a_program_converts_in_one_request_with_the_token(serve, sound, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    panel = serve()
    answer = json.loads(panel.request(f"/{panel.token}/transcribe", "POST", sound(line([45])))[1])
    assert [note["key"] for note in answer["notes"]] == [45]
    take = answer["take"]
    for part in ("audio", "notes", "midi"):
        assert panel.request(f"/{panel.token}/takes/{take}/{part}")[0] == 200
        assert panel.request(f"/takes/{take}/{part}")[0] == 403
    assert panel.request(f"/{panel.token}/takes/{'0' * 16}/midi")[0] == 404
    for query in ("lowest=x", "sensitivity=nan", "tempo=0", "key=H", "quantise=1"):
        assert panel.request(f"/{panel.token}/takes/{take}/midi?{query}")[0] == 400
    assert len(list(scratch.rglob("*.wav"))) == 1
    panel.live.process.terminate()
    assert panel.live.finish() == 0
    assert list(scratch.rglob("*.wav")) == []
