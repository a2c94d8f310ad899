"""The notes as a CSV file."""

import csv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from plugin_bridge.files import blaming
from plugin_bridge.midi.note_collector import Note
from plugin_bridge.music.chord_names import parse
from plugin_bridge.music.note_names import name_of
from plugin_bridge.music.spelling import Signature

COLUMNS = (
    "onset_s", "offset_s", "midi", "velocity", "pluck_mm", "name", "channel", "wait_ms", "chord",
    "string", "fret",
)  # fmt: skip
NO_WAIT_S = 0.0002  # a note that did not come live at all is sent at its own time


def _row(note: Note, key: Signature | None) -> list[object]:
    times = (f"{note.onset_s:.4f}", f"{note.offset_s:.4f}")
    wait = f"{1000 * note.wait_s:.1f}" if note.wait_s > NO_WAIT_S else ""
    name, chord = key.note_name(note.midi) if key else name_of(note.midi), parse(note.chord)
    chord_name = key.chord_name(chord) if key and chord else note.chord
    played = (note.midi, note.velocity, note.pluck_mm, name)
    return [*times, *played, note.channel, wait, chord_name, note.string, note.fret]


@contextmanager
def table(path: Path, draft: Path, key: Signature | None) -> Iterator[Callable[[Note], object]]:
    """Gives a way to add a note. Names are spelled in `key`."""
    with blaming(path), draft.open("w", encoding="utf-8", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(COLUMNS)
        yield lambda note: rows.writerow(_row(note, key))
