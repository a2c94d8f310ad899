"""`plugin-bridge edit` in headless Chromium: correcting notes, and keeping the corrections."""

import re
import signal
from itertools import pairwise
from xml.etree import ElementTree

import guitarpro
import numpy as np
import pytest
from playwright.sync_api import expect

from plugin_bridge.strings.performance import perform
from tests.support.editor import (
    KEYS,
    RIFF,
    download,
    drag,
    midi_of,
    played,
    press,
    roll,
    select,
    settle,
    x_of,
    y_of_note,
)
from tests.support.running import run, wait_until
from tests.support.sounds import RATE, started, write


@pytest.fixture
def riff(tmp_path):
    return write(tmp_path / "<i>riff & roll.wav", perform(RIFF, RATE))


@pytest.fixture
def opened(browse):
    def open_page(editor, notes=16):
        page = browse(editor)
        expect(page.locator("#work")).to_contain_text(f"{notes} notes")
        return page

    return open_page


@pytest.fixture
def page(edit, opened, riff):
    return opened(edit(riff))


def _keys(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def test_a_correction_outlasts_a_slider_a_reload_and_a_kill_in_every_format(edit, opened, riff):
    editor = edit(riff)
    page = opened(editor)
    expect(page.get_by_role("alert")).to_have_count(0)
    page.get_by_label("Shortest note").fill("36")
    expect(page.locator("#work")).to_contain_text("12 notes")
    select(page, 1)
    _keys(page, "Shift+ArrowUp", "ArrowUp", "5")
    page.reload()
    expect(page.locator("#work")).to_contain_text("12 notes")
    page.get_by_label("Shortest note").fill("0")
    expect(page.locator("#work")).to_contain_text("16 notes")
    editor.live.finish(signal.SIGKILL)
    page = opened(edit(riff))
    select(page, 1)
    expect(page.locator("#selection")).to_contain_text("4, on fret 16 of string 5")
    assert started(midi_of(page)) == [45, 61, *KEYS[2:]]
    score = ElementTree.parse(download(page, "MusicXML").path())
    assert score.findtext(".//work-title") == riff.stem
    assert [score.findall(f".//{tag}")[1].text for tag in ("string", "fret")] == ["5", "16"]
    (track,) = guitarpro.parse(str(download(page, "Guitar Pro").path())).tracks
    notes = [n for bar in track.measures for beat in bar.voices[0].beats for n in beat.notes]
    assert (notes[1].string, notes[1].value) == (5, 16)
    assert re.search(r"^A *\|.*16", download(page, "Text tab").path().read_text(), re.MULTILINE)


def test_the_keyboard_makes_every_correction_and_undoes_them_all(page):
    before = played(midi_of(page))
    select(page, 0)
    _keys(page, "s")
    select(page, 2)
    _keys(page, "j")
    select(page, 3)
    _keys(page, "Delete")
    select(page, 3)
    _keys(page, *["Alt+ArrowLeft"] * 10, *["Alt+Shift+ArrowLeft"] * 5, "Home", "n", "ArrowDown")
    (_, first, first_end), second, third, _, (_, start, end) = before[:5]
    half = (first + first_end) / 2
    meant = [(56, 0, 0.3), (45, first, half), (45, half, first_end), (48, second[1], third[2])]
    meant += [(57, start - 0.1, end - 0.15), *before[5:]]
    after = played(midi_of(page))
    assert np.array(after) == pytest.approx(np.array(meant), abs=0.003)
    _keys(page, *["Control+z"] * 20)
    assert played(midi_of(page)) == before
    expect(page.get_by_role("button", name="Undo in the take")).to_be_disabled()
    _keys(page, *["Control+y"] * 20)
    assert played(midi_of(page)) == after


def test_the_mouse_moves_resizes_splits_adds_and_selects(page):
    before = played(midi_of(page))

    def on(number, share):
        _, start, end = before[number]
        return x_of(page, start + share * (end - start)), y_of_note(
            page, start + 0.8 * (end - start)
        )

    x, y = on(0, 0.5)
    drag(page, (x, y), (x_of(page, 0.3), y))
    x, y = on(4, 0.5)
    drag(page, (x, y), (x + 2, on(5, 0.5)[1]))
    drag(page, on(6, 0.92), on(6, 0.5))
    page.mouse.dblclick(*on(8, 0.5))
    page.mouse.dblclick(x_of(page, before[7][2] + 0.1), on(12, 0.5)[1])
    settle(page)
    box = roll(page).bounding_box()
    corners = (before[13][1] + 0.1, box["y"] + 3), (6.3, box["y"] + box["height"] - 3)
    drag(page, *((x_of(page, at_s), y) for at_s, y in corners))
    expect(page.locator("#selection")).to_have_text("3 notes are selected.")
    press(page, "Delete")
    after = played(midi_of(page))
    assert [key for key, *_ in after] == [*KEYS[:4], 52, *KEYS[5:8], 57, 45, *KEYS[8:13]]
    assert after[0][1] == pytest.approx(0.3 - (before[0][2] - before[0][1]) / 2, abs=0.02)
    assert after[4][1:] == pytest.approx(before[4][1:], abs=0.002)
    assert after[6][2] - after[6][1] == pytest.approx(
        0.58 * (before[6][2] - before[6][1]), abs=0.02
    )


def test_a_string_that_cannot_play_the_note_is_refused(page):
    select(page, 0)
    _keys(page, "1")
    expect(page.locator("#notices .error")).to_contain_text("cannot be played on string 1")
    for string, place in (("6: low E", "fret 5 of string 6"), ("5: A", "fret 0 of string 5")):
        page.get_by_label("String", exact=True).select_option(string)
        settle(page)
        expect(page.locator("#selection")).to_contain_text(place)


def test_bar_lines_are_dragged_together_or_alone(page):
    first_bar = page.get_by_label("First bar")
    first_s, before = float(first_bar.input_value()), played(midi_of(page))
    y = page.get_by_role("img", name="The bars").bounding_box()["y"] + 12
    drag(page, (x_of(page, first_s + 2.4), y), (x_of(page, first_s + 3), y))
    settle(page)
    moved_s = float(first_bar.input_value())
    assert moved_s == pytest.approx(first_s + 0.6, abs=0.02)
    page.get_by_label("Drag one bar line at a time").check()
    drag(page, (x_of(page, moved_s + 2.4), y), (x_of(page, moved_s + 2.7), y))
    file = midi_of(page)
    bars_s = [4 * message.tempo / 1e6 for message in file if message.type == "set_tempo"]
    assert any(pair == pytest.approx((2.7, 2.1), abs=0.03) for pair in pairwise(bars_s))
    assert np.array(played(file)) == pytest.approx(np.array(before), abs=0.002)


def test_the_chart_follows_the_corrections_and_alone_is_printed(page, riff):
    def texts():
        settle(page)
        address = page.get_by_alt_text("Page 1").evaluate("page => page.src")
        return [
            text.strip() for text in ElementTree.XML(page.request.get(address).body()).itertext()
        ]

    select(page, 0)
    _keys(page, "Shift+ArrowUp", "6")
    press(page, "Chart")
    assert {riff.stem, "17"} <= set(texts())
    press(page, "Undo in the take")
    press(page, "Undo in the take")
    assert "17" not in texts()
    page.evaluate("() => { window.print = () => { window.isPrinted = true; }; }")
    press(page, "Print")
    wait_until(lambda: page.evaluate("window.isPrinted"), "the printer's dialog")
    page.emulate_media(media="print")
    expect(page.get_by_role("button")).to_have_count(0)
    assert page.pdf().count(b"/Type /Page\n") == 1


def test_a_second_window_neither_overwrites_nor_downloads_what_it_has_not_seen(edit, opened, riff):
    editor = edit(riff)
    first, second = opened(editor), opened(editor)
    for window, number, other, act in (
        (first, 15, second, lambda: press(second, "Download MIDI")),
        (second, 14, first, lambda: first.get_by_label("Shortest note").fill("36")),
    ):
        select(window, number)
        _keys(window, "Delete")
        assert started(midi_of(window)) == KEYS[:number]
        act()
        expect(other.locator("#notices .error")).to_contain_text("changed in another window")
        expect(other.locator("#work")).to_contain_text(f"{number} notes")


def test_an_edited_take_is_listed_at_the_next_start_and_removed_only_if_asked(
    edit, opened, browse, riff
):
    page = opened(edit(riff))
    select(page, 0)
    _keys(page, "Delete")
    settle(page)
    page = browse(edit())
    press(page, riff.name)
    expect(page.locator("#work")).to_contain_text("15 notes")
    press(page, f"Remove {riff.name}")
    expect(page.locator("#file")).to_contain_text("will be lost")
    press(page, "Remove it")
    expect(page.locator("#work")).to_be_hidden()
    expect(page.locator("#file")).not_to_contain_text(riff.name)
    assert riff.exists()


def test_a_file_that_is_no_recording_is_refused_in_the_terminal(tmp_path):
    (tmp_path / "notes.wav").write_text("no audio")
    for name in ("notes.wav", "missing.wav"):
        assert run("edit", tmp_path / name).is_one_error(name)
