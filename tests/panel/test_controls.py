"""Quick hands on the page's controls: nothing that is typed, chosen or clicked may be lost."""

import json
import re
from contextlib import nullcontext

import pytest
from playwright.sync_api import expect

from tests.support.page import button, enter, field, held_back, open_tab, painted, settled, tell
from tests.support.plugins import zam
from tests.support.running import wait_until
from tests.support.sounds import line

FIRST_TINT = [143, 168, 255]
# Of labels, buttons and fields whose text does not fit, and of whatever leaves the window.
CUT_OFF = """() => [...document.querySelectorAll("label, button, output, h2, h3, b")]
  .filter((one) => one.checkVisibility() && one.clientWidth)
  .filter((one) => one.scrollWidth > one.clientWidth + 1
    || one.getBoundingClientRect().right > innerWidth)
  .map((one) => one.textContent)"""
either_pace = pytest.mark.parametrize("pace", [nullcontext, held_back], ids=["prompt", "busy"])


def _tab_through(page, *texts):
    for text in texts:
        page.keyboard.type(text)
        page.keyboard.press("Tab")


@either_pace
def test_splits_and_zones_are_filled_in_with_tab(serve, browse, pace):
    page = browse(serve())
    with pace(page):
        button(page, "Add a split").click()
        field(page, "From note").select_text()
        _tab_through(page, "e4", "Bb4", "3", "-12")
        expect(field(page, "Remove split 1")).to_be_focused()
        button(page, "Add a zone").click()
        field(page, "From mm").select_text()
        _tab_through(page, "40", "120", "", "7")
        field(page, "On channel").fill("4")
        button(page, "Add a split").click()  # which is also what ends the typing
    state = settled(page)
    assert state["splits"] == [
        {"lowest": 64, "highest": 70, "channel": 4, "transpose": -12},
        {"lowest": 40, "highest": 51, "channel": None, "transpose": 0},
    ]
    assert (state["zones"][0]["range_mm"], state["zones"][0]["program"]) == ([40, 120], 7)
    expect(button(page, "Add a split")).to_be_focused()


def test_a_refused_value_springs_back_and_takes_no_other_with_it(serve, browse):
    page = browse(serve())
    button(page, "Add a split").click()
    with held_back(page):
        field(page, "To note").select_text()
        _tab_through(page, "H9", "5")
    expect(page.locator("#notices .error")).to_contain_text("Split 1: To note must be a note")
    assert settled(page)["splits"][0]["channel"] == 5
    expect(field(page, "To note")).to_have_value("D#3")


@either_pace
def test_the_last_of_many_quick_choices_holds(serve, browse, pace):
    page = browse(serve())
    presets = settled(page)["presets"]
    with pace(page):
        for label, presses in {"Channel": 6, "Keep to key": 10, "Its scale": 1}.items():
            for _ in range(presses):
                field(page, label).press("ArrowDown")
        for label, key in (("Least", "ArrowRight"), ("Most", "ArrowLeft")) * 3:
            field(page, label).press(key)
        field(page, "MPE").click(click_count=3)
    settings = settled(page)["settings"]
    wanted = {"midi.channel": 7, "midi.scale": "A minor", "velocity.range": [19, 124]}
    assert settings | wanted | {"midi.mpe": True} == settings
    with pace(page):
        for _ in range(3):
            field(page, "Preset").press("ArrowUp")
    assert settled(page)["preset"] == presets[presets.index("guitar") - 3]


def test_quick_changes_to_the_devices_all_hold(serve, browse):
    page = browse(serve())
    open_tab(page, "Devices")
    with held_back(page):
        field(page, "Buffer").select_option("256 frames")
        field(page, "Input channel").select_option("2")
    choices = settled(page)["choices"]
    assert (choices["buffer"], choices["channel"]) == (256, 2)


def test_typing_and_focus_outlast_changes_from_another_tab(serve, browse):
    panel = serve("-p", "bass-synth")
    page, other = browse(panel), browse(panel)
    field(page, "Open strings").select_text()
    page.keyboard.type("D1 A1 ")
    field(other, "Tuning").select_option("Five-string bass")
    expect(field(page, "Tuning")).to_have_value("Five-string bass")
    page.keyboard.type("D2 F2\n")
    assert settled(page)["settings"]["instrument.tuning"] == [26, 33, 38, 41]
    for one in (page, other):
        open_tab(one, "Rack")
    field(page, "Search Synth").press_sequentially("cut")
    button(other, "Add a plugin").click()
    other.get_by_role("button", name=re.compile("^Reverb")).click()
    expect(field(page, "Damping")).to_be_visible()
    page.keyboard.type("off")
    expect(field(page, "Search Synth")).to_have_value("cutoff")


def test_another_tuning_is_typed(serve, browse):
    page = browse(serve())
    field(page, "Tuning").select_option("Other")
    expect(page.get_by_text("Type the open strings")).to_be_visible()
    assert not settled(page)["changed"]
    expect(field(page, "Tuning")).to_have_value("Other")
    page.keyboard.type("C2 G2 D3 G3 B3 D4\n")
    assert settled(page)["settings"]["instrument.tuning"] == [36, 43, 50, 55, 59, 62]
    field(page, "Tuning").select_option("Guitar")
    expect(field(page, "Open strings")).to_have_value("E2 A2 D3 G3 B3 E4")


def test_a_zone_is_drawn_on_the_string_and_a_split_on_the_roll(serve, browse):
    page = browse(serve())
    assert (painted(page, "string", FIRST_TINT), painted(page, "roll", FIRST_TINT)) == (None, None)

    def is_drawn(canvas, axis, low, high):
        return low < (painted(page, canvas, FIRST_TINT) or [-1, -1])[axis] < high

    button(page, "Add a zone").click()
    wait_until(lambda: is_drawn("string", 0, 0.8, 0.9), "a zone by the bridge")
    enter(field(page, "From mm"), "200")
    wait_until(lambda: is_drawn("string", 0, 0.55, 0.7), "a zone by the neck")
    button(page, "Add a split").click()
    wait_until(lambda: is_drawn("roll", 1, 0.75, 0.9), "a split at the bottom")
    enter(field(page, "From note"), "E5")
    wait_until(lambda: is_drawn("roll", 1, 0.1, 0.3), "a split at the top")


@pytest.mark.parametrize("kind", ["clap", "vst3"])
def test_a_plugins_switches_are_switches_and_its_steps_are_steps(serve, browse, kind):
    page = browse(serve("--plugin", zam("ZamDelay", kind)))
    open_tab(page, "Rack")
    page.get_by_role("checkbox", name="Invert").check()
    page.get_by_role("slider", name="Divisor").press("ArrowRight")
    values = {one["key"]: one["value"] for one in settled(page)["rack"][0]["parameters"]}
    assert (values["invert"], values["sync_bpm"], values["divisor"]) == (1, 0, 4)


def test_an_output_that_two_back_ends_offer_is_listed_once(serve, browse):
    page = browse(serve())
    open_tab(page, "Devices")
    settled(page)
    expect(button(page, "Look again")).to_be_visible(timeout=120_000)
    card = "({ backend, driver: 'ALSA', name: 'USB', inputs: 2, outputs: 2 })"
    tell(page, f"state.devices.audio = ['portaudio', 'pedalboard'].map((backend) => {card})")
    expect(field(page, "Output device").locator("option")).to_have_text(
        ["The system's output", "USB"]
    )


def test_a_setting_that_the_page_has_never_heard_of_gets_its_control(serve, browse):
    page = browse(serve())
    page.evaluate("() => { WebSocket.prototype.send = (text) => { window.sent = text; }; }")
    tell(
        page,
        "const like = state.declared.settings['midi.transpose'];"
        "state.declared.settings.wobble = { ...like, key: 'wobble', label: 'Wobble', group: 'X' };"
        "state.settings.wobble = 3",
    )
    page.get_by_role("group", name="X", exact=True).get_by_label("Wobble").press("ArrowRight")
    sent = json.loads(page.evaluate("window.sent"))
    assert sent == {"do": "set", "key": "wobble", "value": 4, "preset": "guitar"}


def test_no_words_are_cut_off_on_a_phone(serve, browse):
    page = browse(serve("-p", "pluck-reverb"))
    page.set_viewport_size({"width": 390, "height": 800})
    for name in ("Add a zone", "Add a split"):
        button(page, name).click()
    label = page.get_by_text("Sends program", exact=True)
    assert label.bounding_box()["height"] < 30
    for tab, last in {"Play": "Shift", "Rack": "Damping", "Devices": "Buffer"}.items():
        open_tab(page, tab)
        expect(field(page, last)).to_be_visible()
        assert page.evaluate(CUT_OFF) == []


@pytest.mark.parametrize("width", [390, 1280])
def test_panic_is_in_reach_while_a_dialog_is_open(stage, width):
    s = stage()
    s.page.set_viewport_size({"width": width, "height": 700})
    open_tab(s.page, "Rack")
    button(s.page, "Add a plugin").click()
    button(s.page, "Panic").click()
    s.listener.hears("control_change", 16, control=123)
    expect(s.page.get_by_role("dialog")).to_be_visible()
    s.page.keyboard.press("Escape")
    expect(button(s.page, "Add a plugin")).to_be_focused()
    field(s.page, "Preset").press("p")
    s.listener.hears("control_change", 32, control=123)
    assert settled(s.page)["preset"] == "guitar"


def test_advice_and_refusals_name_the_pages_controls(stage):
    s = stage()
    notices = s.page.locator("#notices")
    enter(field(s.page, "Distance, mm"), "9000")
    expect(notices).to_contain_text("Distance must be from")
    s.player.begin(line([38] * 4))
    expect(notices).to_contain_text("Choose another Tuning")
    assert "--" not in notices.inner_text()
