"""The fretboard, the lesson, and what the page says until it has found the hand."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.hands import BASS, Played, sound_of, sweeps
from tests.support.page import button, dialog, field, open_tab, painted, settled
from tests.support.running import wait_until

JAZZ = (65, 153)
LAST_NOTE = [183, 194, 210]


def _play(s, notes):
    s.player.play(sound_of(BASS, JAZZ, notes))


def test_a_lesson_shows_each_string_and_then_the_string_and_fret_are_drawn_and_linked(stage):
    s = stage("-p", "bass-synth")
    page, advice = s.page, s.page.locator("#advice")
    expect(advice).to_contain_text("Play a few notes near the bridge")
    button(page, "Teach").click()
    expect(dialog(page)).to_contain_text("Pluck the open E string")
    expect(button(page, "Finish now")).to_be_disabled()
    _play(s, sweeps(BASS)[:10])
    page.reload()
    expect(page.locator(".strings .heard b")).to_have_text(["A", "E"])
    expect(dialog(page)).to_contain_text("Pluck the open D string")
    _play(s, sweeps(BASS)[10:])
    expect(dialog(page)).to_contain_text('kept with "My bass"')
    button(page, "Done").click()
    expect(advice).to_be_hidden()
    assert settled(page)["settings"]["pluck.range_mm"] == pytest.approx(BASS.reach_mm, abs=15)

    open_tab(page, "Rack")
    for parameter, source in (("Cutoff", "String"), ("Resonance", "Fret")):
        field(page, f"Link {parameter}").click()
        dialog(page).get_by_role("button", name=re.compile(f"^{source}")).click()
    expect(page.locator(".link b")).to_contain_text(["String", "Fret"])
    _play(s, [Played(3, 7, 150)])  # which the D string has at its second fret
    expect(page.locator("#place")).to_have_text("A string, fret 7")
    expect(page.locator(".link").filter(has_text="String")).to_contain_text("33%")
    expect(page.locator(".link").filter(has_text="Fret")).to_contain_text("29%")
    marker = wait_until(lambda: painted(page, "fretboard", LAST_NOTE), "the note")
    assert marker == pytest.approx([0.38, 0.54], abs=0.04)

    open_tab(page, "Calibrate")
    button(page, "Forget").click()
    dialog(page).get_by_role("button", name="Forget").click()
    expect(advice).to_be_visible()


def test_closing_a_lesson_cancels_it(stage):
    page = stage().page
    button(page, "Teach").click()
    expect(dialog(page)).to_contain_text("Pluck the open low E string")
    page.keyboard.press("Escape")
    state = settled(page)
    assert (state["teaching"], state["instruments"]) == (False, [])
    expect(dialog(page)).to_be_hidden()


def test_the_papers_method_needs_no_lesson_and_is_offered_none(stage):
    s = stage("-p", "bass", "--set", "pluck.method=paper")
    _play(s, [Played(3, 0, 150)])
    expect(s.page.locator("#place")).to_have_text("A string, open")
    expect(s.page.locator("#advice")).to_be_hidden()
