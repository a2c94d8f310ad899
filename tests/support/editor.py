"""A take in the editor, worked as a player would work it."""

import base64
import re

import mido
from playwright.sync_api import expect

from plugin_bridge.strings.performance import Stroke
from tests.support.sounds import left_on

KEYS = [45, 48, 50, 52, 57, 52, 50, 48] * 2
# At 100 beats a minute, a little loosely, with every fourth note short.
RIFF = [
    Stroke(0.7 + 0.3 * (n + n // 4) + 0.012 * (-1) ** n, 0.25 - 0.15 * (n % 4 == 3), key)
    for n, key in enumerate(KEYS)
]
KEYS_WIDTH = 46
_TRANSFER = """(files) => {
  const transfer = new DataTransfer();
  for (const [name, text] of files)
    transfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
  return transfer;
}"""


def drop(page, files):
    """`files` has each one's content by its name."""
    sent = [[name, base64.b64encode(content).decode()] for name, content in files.items()]
    page.dispatch_event("body", "drop", {"dataTransfer": page.evaluate_handle(_TRANSFER, sent)})


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def download(page, kind):
    with page.expect_download() as begun:
        press(page, f"Download {kind}")
    return begun.value


def midi_of(page):
    file = mido.MidiFile(download(page, "MIDI").path())
    assert not left_on(list(file))
    return file


def played(file):
    """Each note's key, start and end."""
    now, begun, notes = 0, {}, []
    for message in file:
        now += message.time
        if message.type == "note_on" and message.velocity:
            begun[message.note] = now
        elif message.type in ("note_on", "note_off"):
            notes.append((message.note, begun.pop(message.note), now))
    return sorted(notes, key=lambda note: note[1])


def roll(page):
    return page.get_by_role("application", name="The notes from")


def settle(page):
    """Until the picture is the engine's own."""
    expect(page.locator("#work [aria-busy=true]")).to_have_count(0)


def select(page, number):
    """By the keyboard, counting from 0."""
    roll(page).focus()
    for key in ["Escape", "Home", *["ArrowRight"] * (number + 1)]:
        page.keyboard.press(key)


def x_of(page, at_s):
    box = roll(page).bounding_box()
    first, last = map(float, re.findall(r"\d+\.\d", roll(page).get_attribute("aria-label")))
    return box["x"] + KEYS_WIDTH + (at_s - first) / (last - first) * (box["width"] - KEYS_WIDTH)


def y_of_note(page, at_s):
    """The middle of the highest note that is drawn at that time."""
    box = roll(page).bounding_box()
    find = """(canvas, x) => {
      const copy = new OffscreenCanvas(1, canvas.height).getContext("2d");
      copy.drawImage(canvas, -x, 0);
      const { data } = copy.getImageData(0, 0, 1, canvas.height);
      const lit = [...Array(canvas.height).keys()].filter((y) => data[4 * y + 2] > 150);
      return lit[0] + 5;
    }"""
    return box["y"] + roll(page).evaluate(find, round(x_of(page, at_s) - box["x"]))


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()
