"""The page's controls for the stage, in Chromium."""

import os
import re
import signal
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from plugin_bridge import load_preset
from tests.support.jack_rig import RATE
from tests.support.page import button, enter, saved
from tests.support.panel import Remote
from tests.support.sounds import left_on, line, started, write


def test_the_play_tab_reaches_the_rest_of_the_preset(stage):
    s = stage("-p", "bass-synth")
    page = s.page
    for label, option in {"Slurs": "Legato", "Pickup": "Saddle", "Keep to key": "A"}.items():
        page.get_by_label(label, exact=True).select_option(option)
    page.get_by_label("Its scale").select_option("minor pentatonic")
    for label, place in {
        "Curve": 36,
        "Soft": 20,
        "Hard": 30,
        "Least": 39,
        "Scale length": 262,
    }.items():
        page.get_by_label(label, exact=True).fill(str(place))
    enter(page.get_by_label("Distance, mm"), "90")
    button(page, "Add a split").click()
    enter(page.get_by_label("To note"), "H9")
    expect(page.locator("#notices")).to_contain_text("To note must be a note")
    enter(page.get_by_label("On channel"), "5")
    button(page, "Add a zone").click()
    page.get_by_label("Switches on").select_option("Synth")
    preset = saved(page)
    assert (preset.midi.slurs, preset.midi.scale) == ("legato", "A minor pentatonic")
    assert (preset.pickup.kind, preset.pickup.distance_mm) == ("saddle", 90)
    assert dict(preset.velocity) == {"soft_db": -50, "hard_db": -10, "curve": 2, "range": (40, 127)}
    assert (preset.instrument.scale_mm, preset.zones[0].effect) == (762, "1")
    s.player.play(line([34, 43]))
    s.listener.hears("note_on", note=33, channel=4)
    s.listener.hears("note_on", note=43, channel=0)
    page.get_by_label("Silence notes outside it").check()
    page.get_by_label("Remove split 1").click()
    expect(page.get_by_label("On channel")).to_have_count(0)
    s.player.play(line([34, 38]))
    s.listener.hears("note_on", note=38, channel=0)
    assert started(s.listener.messages) == [33, 43, 38]


def test_effects_go_after_the_synth_and_convolution_takes_a_response(stage, tmp_path):
    s = stage("-p", "bass-synth")
    page = s.page
    page.get_by_role("tab", name="Rack").click()
    button(page, "Add a plugin").click()
    page.get_by_role("button", name=re.compile("^Reverb")).click()
    page.get_by_label("Add an effect after Synth").click()
    page.get_by_role("button", name=re.compile("^Convolution")).click()
    picker = page.get_by_role("group", name="Convolution").locator("input[type=file]")
    (tmp_path / "text.wav").write_text("words")
    picker.set_input_files(tmp_path / "text.wav")
    expect(page.locator("#notices")).to_contain_text("no impulse response")
    picker.set_input_files(write(tmp_path / "hall.wav", np.hanning(200)))
    expect(button(page, "Choose another response")).to_be_visible()
    page.get_by_label("Bridge the wait").uncheck()
    page.locator("#rack").get_by_label("Tempo").fill("50")
    rack = saved(page).rack
    (synth,) = rack.instruments
    assert (rack.effects, rack.has_dry, rack.tempo_bpm, synth.bridge) == ((), False, 90, False)
    assert [slot.plugin for slot in synth.effects] == ["Reverb", "Convolution"]
    assert soundfile.info(synth.effects[1].state).frames == 200


def test_freeze_record_and_tap(stage):
    s = stage("-p", "bass")
    page = s.page
    s.player.begin(line([33], length_s=4))
    s.listener.hears("note_on")
    for name in ("Freeze", "Record"):
        button(page, name).click()
        expect(button(page, name)).to_have_attribute("aria-pressed", "true")
    s.player.play(line([40, 43]))
    s.listener.hears("note_off", note=43)
    assert left_on(s.listener.messages) == {(0, 33)}
    for name in ("Freeze", "Record"):
        button(page, name).click()
        expect(button(page, name)).to_have_attribute("aria-pressed", "false")
    s.listener.hears("note_off", note=33)
    (take,) = Path(os.environ["PLUGIN_BRIDGE_HOME"]).glob("takes/*.mid")
    messages, audio = list(mido.MidiFile(take)), soundfile.read(take.with_suffix(".wav"))[0]
    assert (started(messages), left_on(messages)) == ([40, 43], set())
    times = np.cumsum([m.time for m in messages])[[m.type == "note_on" for m in messages]]
    before, after = np.abs(audio[int((times[0] - 0.04) * RATE) :][: RATE // 12]).reshape(2, -1)
    assert after.max() > 10 * before[: RATE // 40].max()
    for _ in range(2):
        page.locator("#tap").click()
        page.wait_for_timeout(900)
    expect(page.locator("#tap")).to_have_text(re.compile(r"Tap [2-6]\d$"))


@pytest.mark.parametrize("width", [390, 820, 1024, 1400])
def test_the_page_fits_when_loaded_at_each_width(serve, browse, width, tmp_path):
    page = browse(serve("--input", write(tmp_path / "a.wav", line([45])), "--loop"))
    page.set_viewport_size({"width": width, "height": 800})
    page.reload()
    expect(page.locator("#note")).to_have_text("A2")
    assert page.locator("#roll").bounding_box()["height"] > 150
    assert page.locator("#string").bounding_box()["width"] > 300
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("#panic").bounding_box()["y"] < 20
    expect(page.locator("#chords")).to_be_hidden()
    page.get_by_text("Press Learn").scroll_into_view_if_needed()
    expect(page.locator("#panic")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("spoil", [Path.unlink, lambda path: path.write_text("[[")])
def test_a_preset_whose_file_has_gone_is_still_edited_and_saved(serve, tmp_path, spoil):
    song = tmp_path / "song.toml"
    song.write_text('extends = "bass-synth"\n[midi]\nchannel = 3')
    wanted = load_preset(song, {"midi.transpose": 12})
    with serve("-p", song).socket() as socket:
        remote = Remote(socket)
        spoil(song)
        assert remote.ask("set", key="midi.transpose", value=12) is None
        assert remote.ask("save", name="song.toml") is None
    assert load_preset(song) == wanted


@pytest.mark.parametrize("ending", ["SIGINT", "SIGHUP", "SIGKILL"])
def test_unsaved_changes_to_every_preset_are_offered_however_it_ended(serve, ending):
    panel = serve(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))  # undoes nohup
    names = ["bass", "bass-5", "guitar"]
    with panel.socket(max_size=None) as socket:
        remote = Remote(socket)
        for shift, name in enumerate(names, 1):
            remote.ask("choose", name=name)
            remote.ask("set", key="midi.transpose", value=shift)
    panel.live.finish(getattr(signal, ending))
    with serve().socket(max_size=None) as socket:
        remote = Remote(socket)
        offers = {offer["preset"]: offer["id"] for offer in remote.state["offers"]}
        for shift, name in enumerate(names, 1):
            assert remote.ask("restore", offer=offers.pop(name)) is None
            assert (remote.state["preset"], remote.state["settings"]["midi.transpose"]) == (
                name,
                shift,
            )
        assert (remote.state["offers"], remote.state["unsaved"]) == ([], names)


def test_a_change_of_preset_does_not_cut_the_recording_of_a_file(serve, tmp_path):
    take = write(tmp_path / "in.wav", line([33, 36]))
    panel = serve("-p", "bass", "--input", take, "--loop", "--record", tmp_path / "takes")
    with panel.socket(max_size=None, max_queue=None) as socket:
        remote = Remote(socket)
        remote.ask("choose", name="bass-synth")
        panel.live.says("Rack: ")
    assert panel.live.finish(signal.SIGINT) == 0
    assert len(list((tmp_path / "takes").glob("*.wav"))) == 1
