"""The Gig tab, in Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect

from plugin_bridge.preset import set_lists
from tests.support.page import button, dialog, enter, field, open_tab, saved, shown
from tests.support.running import wait_until
from tests.support.sounds import RATE, line, partials, write

SONGS = [
    {"name": "The Long Way Round the Mountain", "preset": "bass-synth", "tempo_bpm": 96},
    {"name": "Encore", "preset": "bass-sub"},
]


def test_a_set_is_made_and_ordered_and_its_names_stay_text(serve, browse):
    page = browse(serve("-p", "bass-synth"))
    open_tab(page, "Gig")
    button(page, "New set list").click()
    enter(field(page, "Name"), "Friday")
    button(page, "Add a song").click()
    second = page.get_by_role("group", name="song 2")
    enter(field(page, "Name of song 2"), "<b>Slow</b>")
    second.get_by_label("Sound").select_option("bass-sub")
    enter(second.get_by_label("Tempo"), "72")
    button(page, "Move up song 2").click()
    button(page, "Play song 1").click()
    expect(field(page, "Preset")).to_have_value("bass-sub")
    button(page, "Large view").click()
    expect(page.locator("#song")).to_contain_text("1 of 2<b>Slow</b>bass-sub · 72 bpm")
    button(page, "Next song").click()
    page.reload()
    expect(page.locator("#song")).to_contain_text("Last song")
    songs = set_lists.read(set_lists.find("Friday")).songs
    assert [(song.preset, song.tempo_bpm) for song in songs] == [
        ("bass-sub", 72),
        ("bass-synth", None),
    ]


def test_a_loop_is_made_with_a_taught_pedal_and_outlives_the_rack(stage, tmp_path):
    s = stage("-p", "bass-synth", "--record", tmp_path)
    s.live.says("Rack: ")
    open_tab(s.page, "Gig")
    button(s.page, "Learn").click()
    button(s.page, "Record a loop").click()
    expect(s.page.locator("#learning")).to_contain_text("Now move")
    for said in ("is learned", "Recording", "Playing"):
        s.player.send("control_change", control=20, value=127)
        s.player.send("control_change", control=20, value=0)
        expect(
            s.page.locator("#notices" if said == "is learned" else "#gig .loop")
        ).to_contain_text(said)
        s.player.play(line([33, 40]) if said == "Recording" else np.zeros(RATE // 2, np.float32))
    field(s.page, "Preset").select_option("bass")
    button(s.page, "Save WAV").click()
    s.live.says("The loop is saved")
    assert np.abs(s.listener.latest(RATE)).max() > 0.01
    button(s.page, "Stop the loop").click()
    wait_until(lambda: not s.listener.latest(RATE // 2).any(), "silence")


def test_a_layer_is_set_by_the_names_of_its_notes(serve, browse):
    page = browse(serve("-p", "bass-synth"))
    open_tab(page, "Rack")
    page.get_by_text("Layer: which notes").click()
    field(page, "To note").fill("45")
    shown(page, "To note", "A2")
    field(page, "From note").fill("50")
    expect(page.locator("#notices")).to_contain_text("From note must not be above To note.")
    assert saved(page).rack.instruments[0].highest == 45


@pytest.mark.parametrize("width", [390, 820, 1400])
def test_the_tab_the_tuner_and_the_large_view_fit(serve, browse, tmp_path, width):
    set_lists.write(
        set_lists.free_path("Friday"),
        songs=SONGS,
        pedals=[{"controller": 7, "target": "rack.gain_db"}],
    )
    strings = [partials(note, 1 / np.arange(1, 12), 3, 1e-4, 1) for note in (28.12, 33, 37.8, 43)]
    take = write(tmp_path / "strum.wav", np.sum(strings, axis=0) / 4)
    page = browse(serve("--set-list", "Friday", "--input", take, "--loop", "--no-monitor"))
    page.set_viewport_size({"width": width, "height": 900})
    open_tab(page, "Gig")
    expect(field(page, "Name of song 2")).to_have_value("Encore")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    button(page, "Tune all the strings").click()
    expect(dialog(page).locator("span")).to_have_text(["0", "−20", "0", "+12"])
    button(page, "Close").click()
    button(page, "Large view").click()
    assert page.locator("#song .title").evaluate("own => own.scrollHeight <= own.clientHeight + 8")
    expect(page.locator("#panic")).to_be_in_viewport(ratio=1)
