"""No work on the page is lost: Undo, Save, the user's own presets, and offers after a kill."""

import signal

import pytest
from playwright.sync_api import expect

from plugin_bridge import load_preset
from tests.support.bench_top import write_preset
from tests.support.page import (
    button,
    dialog,
    enter,
    field,
    held_back,
    open_tab,
    saved,
    settled,
    shown,
)


def test_edits_are_undone_and_redone_by_button_and_by_key(serve, browse):
    page = browse(serve())
    expect(button(page, "Undo")).to_be_disabled()
    field(page, "Transpose").press("End")
    field(page, "MPE").check()
    enter(field(page, "Open strings"), "D2 A2 D3 G3 B3 E4")
    expect(field(page, "Tuning")).to_have_value("Guitar, drop D")
    page.keyboard.press("Control+z")
    expect(field(page, "Open strings")).to_have_value("E2 A2 D3 G3 B3 E4")
    button(page, "Undo").dblclick()
    expect(page.locator("#notices")).to_contain_text("Undone: Transpose.")
    expect(button(page, "Revert")).to_be_disabled()
    button(page, "Redo").click()
    page.keyboard.press("Control+Shift+z")
    expect(field(page, "MPE")).to_be_checked()
    field(page, "Open strings").press_sequentially("B1 ")
    page.keyboard.press("Control+z")  # takes back the typing alone
    assert settled(page)["settings"]["midi.mpe"]
    button(page, "Revert").click()
    shown(page, "Transpose", "0 semitones")
    button(page, "Undo").click()
    shown(page, "Transpose", "+24 semitones")


def test_a_double_click_removes_one_plugin_and_undo_brings_it_back_with_its_link(serve, browse):
    write_preset(
        "two",
        'extends = "pluck-reverb"\n'
        + "".join(f'[[rack.effects]]\nplugin = "{name}"\n' for name in ("Reverb", "Delay")),
    )
    page = browse(serve("-p", "two"))
    open_tab(page, "Rack")
    expect(page.locator(".link").first).to_be_visible()
    links = page.locator(".link").count()
    button(page, "Remove Reverb").dblclick(delay=200)
    assert [slot["name"] for slot in settled(page)["rack"]] == ["Delay"]
    button(page, "Undo").click()
    expect(page.locator(".link")).to_have_count(links)
    assert not settled(page)["edited"]


def test_a_dialog_and_a_late_edit_stay_with_their_preset_when_another_tab_steps_on(serve, browse):
    write_preset("song", 'extends = "bass"')
    panel = serve("-p", "song")
    page, other = browse(panel), browse(panel)
    field(page, "Transpose").press("End")
    settled(page)
    with held_back(page):
        field(page, "MPE").check()
        field(page, "Least").press("End")
        button(page, "Save").click()
        field(other, "Preset").select_option("guitar-poly")
        expect(field(page, "Preset")).to_have_value("guitar-poly")
    expect(dialog(page)).to_have_accessible_name('Save "song"')
    field(page, "Name").press("Enter")
    expect(dialog(page)).to_be_hidden()
    changes = {"midi.transpose": 24, "midi.mpe": True, "velocity.range": [127, 127]}
    assert load_preset("song") == load_preset("bass", changes)
    assert (settled(page)["preset"], settled(page)["unsaved"]) == ("guitar-poly", [])


def test_saving_under_a_shipped_name_warns_first_and_retunes_nothing(serve, browse):
    write_preset("song", 'extends = "bass"')
    before, page = load_preset("song"), browse(serve("-p", "bass"))
    field(page, "Tuning").select_option("Bass, drop D")
    button(page, "Save").click()
    field(page, "Name").fill("bass")
    dialog(page).get_by_role("button", name="Save").dblclick(delay=200)
    expect(dialog(page)).to_contain_text("comes with the program")
    assert settled(page)["edited"]
    button(page, "Save anyway").click()
    expect(dialog(page)).to_be_hidden()
    assert (load_preset("bass").instrument.lowest, load_preset("song")) == (26, before)


def test_the_users_own_preset_is_renamed_and_deleted(serve, browse):
    page = browse(serve("-p", "bass"))
    more = button(page, "Rename or delete the preset")
    more.click()
    expect(button(page, "Delete")).to_be_disabled()
    page.keyboard.press("Escape")
    field(page, "Transpose").press("End")
    preset = saved(page)
    more.click()
    button(page, "Rename").click()
    enter(field(page, "Name"), "guitar")
    expect(dialog(page)).to_contain_text("already exists")
    enter(field(page, "Name"), "high")
    expect(field(page, "Preset")).to_have_value("high")
    assert load_preset("high") == preset
    for answer, left in (("Cancel", "high"), ("Delete", "bass")):
        more.click()
        button(page, "Delete").click()
        expect(dialog(page)).to_contain_text('Delete the preset "high"?')
        button(page, answer).click()
        assert settled(page)["preset"] == left
    assert not {"mine", "high"} & set(settled(page)["presets"])


def test_edits_outlive_a_kill_and_are_offered_one_at_a_time(serve, browse):
    panel = serve()
    page = browse(panel)
    for name in ("bass", "bass-5"):
        field(page, "Preset").select_option(name)
        settled(page)
        field(page, "Transpose").press("End")
        expect(field(page, "Preset")).to_contain_text(f"{name} (edited)")
    page.close()
    panel.live.finish(signal.SIGKILL)
    page = browse(serve())
    offer = page.get_by_role("alert").filter(has_text="unsaved changes")
    expect(offer).to_contain_text('"bass-5"')
    button(page, "Discard").dblclick(delay=200)
    expect(offer).to_contain_text('"bass"')
    expect(offer).to_contain_text("Transpose")
    button(page, "Later").click()
    expect(offer).to_be_hidden()
    page.reload()
    button(page, "Restore").click()
    shown(page, "Transpose", "+24 semitones")
    state = settled(page)
    assert (state["preset"], state["unsaved"], state["offers"]) == ("bass", ["bass"], [])


def test_an_instrument_is_made_serves_every_sound_and_is_renamed_and_deleted(serve, browse):
    page = browse(serve("-p", "bass"))
    menu, more = (
        page.get_by_role("combobox", name="Instrument"),
        "Rename, delete or add an instrument",
    )
    button(page, "New instrument").click()
    enter(field(page, "Name"), "<b>Jazz</b>")
    expect(dialog(page).get_by_role("alert")).not_to_be_empty()
    enter(field(page, "Name"), "Jazz Bass")
    expect(menu).to_have_value("Jazz Bass")
    field(page, "Tuning").select_option("Bass, drop D")
    assert not settled(page)["changed"]
    field(page, "Preset").select_option("bass-synth")
    assert settled(page)["settings"]["instrument.lowest"] == 26
    for name, tuning in (("None", "Bass"), ("Jazz Bass", "Bass, drop D")):
        menu.select_option(name)
        expect(field(page, "Tuning")).to_have_value(tuning)
    field(page, "Preset").select_option("bass-5")
    expect(page.locator("#instruments")).to_contain_text("This preset has its own Tuning.")
    button(page, "Use the instrument's").click()
    expect(field(page, "Tuning")).to_have_value("Bass, drop D")
    button(page, more).click()
    button(page, "Rename").click()
    enter(field(page, "Name"), "Precision")
    expect(menu.locator("option")).to_have_text(["None", "Precision"])
    button(page, more).click()
    button(page, "Delete").click()
    expect(dialog(page)).to_contain_text('Delete the instrument "Precision"')
    button(page, "Delete").click()
    expect(menu.locator("option")).to_have_text(["None"])


@pytest.mark.parametrize(
    ("press", "first"),
    [("Keep these devices", "guitar"), ('Keep them, and start with "bass"', "bass")],
)
def test_the_page_says_what_the_next_start_will_use(serve, browse, press, first):
    page = browse(serve("-p", "bass"))
    open_tab(page, "Devices")
    field(page, "Buffer").select_option("256 frames")
    button(page, press).click()
    expect(page.locator("#devices")).to_contain_text(f'preset "{first}", with these devices')
    state = settled(browse(serve()))
    assert (state["preset"], state["choices"]["buffer"]) == (first, 256)
