"""Giving pedals their jobs on the page, and what it asks before one job spoils another."""

from playwright.sync_api import expect

from tests.support.page import button, dialog, field, open_tab, saved, settled, shown
from tests.support.sounds import line


def _move(s, control, controller):
    button(s.page, "Learn").click()
    control.click(force=True)
    expect(s.page.locator("#learning")).to_contain_text("Now move")
    s.player.send("control_change", control=controller, value=127)


def _learn(s, control, controller):
    _move(s, control, controller)
    expect(s.page.locator("#learning")).to_be_hidden()


def _jobs(page):
    return [(pedal["controller"], pedal["target"]) for pedal in settled(page)["pedals"]]


def test_pedals_are_learned_for_a_slider_a_switch_a_parameter_and_a_button(stage):
    s = stage("-p", "bass-synth")
    page = s.page
    _learn(s, field(page, "Transpose"), 20)
    _learn(s, field(page, "Aftertouch"), 21)
    _learn(s, button(page, "Next preset"), 22)
    field(page, "Each press toggles").check()
    open_tab(page, "Rack")
    _learn(s, field(page, "Cutoff"), 23)
    _learn(s, field(page, "Bypass Synth"), 24)
    for number, value in ((20, 95), (21, 127), (21, 0), (23, 127), (24, 127)):
        s.player.send("control_change", control=number, value=value)
    expect(field(page, "Bypass Synth")).to_have_attribute("aria-pressed", "true")
    expect(page.locator(".link")).to_contain_text("Controller 23100%")
    open_tab(page, "Play")
    shown(page, "Transpose", "+12 semitones")
    expect(field(page, "Aftertouch")).to_be_checked()
    preset = saved(page)
    assert (preset.midi.transpose, len(preset.pedals)) == (0, 4)  # playing is not editing
    for name in ("bass", "bass-5"):  # which have no pedals of their own
        s.player.send("control_change", control=22, value=127)
        expect(field(page, "Preset")).to_have_value(name)
    button(page, "Previous preset").click()
    expect(field(page, "Preset")).to_have_value("bass")


def test_learn_still_shows_after_a_reload(serve, browse):
    page = browse(serve())
    button(page, "Learn").click()
    field(page, "Transpose").click(force=True)
    settled(page)
    page.reload()
    expect(page.locator("#learning")).to_contain_text("Now move the pedal or knob for Transpose.")
    expect(page.locator("[data-chosen]")).to_contain_text("Transpose")
    button(page, "Cancel").click()
    assert settled(page)["learning"] is None


def test_a_controller_that_has_a_job_is_asked_about(stage):
    s = stage()
    _learn(s, field(s.page, "Transpose"), 20)
    for label, answer, jobs in (
        ("MPE", "Cancel", ["midi.transpose"]),
        ("MPE", "Do both", ["midi.transpose", "midi.mpe"]),
        ("Aftertouch", "Replace", ["midi.aftertouch"]),
    ):
        _move(s, field(s.page, label), 20)
        expect(s.page.locator("#learning")).to_contain_text("20 already works Transpose")
        button(s.page, answer).click()
        assert _jobs(s.page) == [(20, job) for job in jobs]


def test_the_bypass_pedal_and_a_link_are_not_taken_unasked(stage):
    s = stage("-p", "pluck-reverb")
    page = s.page
    s.player.send("control_change", control=80, value=127)
    button(page, "Play again").click()
    expect(page.get_by_role("alert")).to_have_count(0)
    open_tab(page, "Rack")
    button(page, "Learn").click()
    field(page, "Room size").click(force=True)
    expect(dialog(page)).to_contain_text("follows your playing")
    button(page, "Cancel").click()
    assert (settled(page)["learning"], settled(page)["edited"]) == (None, False)
    _move(s, field(page, "Damping"), 80)
    expect(page.locator("#learning")).to_contain_text("is the bypass switch")
    button(page, "Replace").click()
    settled(page)
    s.player.send("control_change", control=80, value=127)
    expect(page.locator(".link").filter(has_text="Controller 80")).to_contain_text("100%")
    s.player.play(line([45]))
    s.listener.hears("note_on", note=45)
