"""What was really played, from a CSV or a MIDI file beside a recording."""

import csv
import io
import math
from pathlib import Path
from typing import NamedTuple

import mido

from plugin_bridge.engine.files.table import COLUMNS
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi import signature
from plugin_bridge.music.note_names import number_of
from plugin_bridge.text import read_text

SUFFIXES = (".csv", ".tsv", ".mid", ".midi")
LARGEST_BYTES = 20_000_000
TITLE_LINES = 20
NOT_KNOWN = ("", "nan", "na", "n/a", "null", "none", "-")
NEEDED = {"onset_s", "midi"}
HEADINGS = {
    "onset_s": ("onset_s", "onset", "start_s", "start"),
    "offset_s": ("offset_s", "offset", "end_s", "end"),
    "midi": ("midi", "note", "pitch"),
}


class Label(NamedTuple):
    onset_s: float
    offset_s: float  # NaN where the end is not known
    midi: int


def labels_beside(recording: Path) -> Path | None:
    beside = [p for p in recording.parent.iterdir() if p.stem.lower() == recording.stem.lower()]
    return next((p for suffix in SUFFIXES for p in beside if p.suffix.lower() == suffix), None)


def _columns(cells: list[str]) -> dict[str, int]:
    names = ["_".join(cell.lower().replace("-", " ").split()) for cell in cells]
    found = {key: [names.index(n) for n in known if n in names] for key, known in HEADINGS.items()}
    return {key: places[0] for key, places in found.items() if places}


def _label(cells: dict[str, str]) -> Label:
    def number(key: str) -> float:
        text = cells.get(key, "").strip()
        if key == "offset_s" and text.lower() in NOT_KNOWN:
            return math.nan
        named = number_of(text) if key == "midi" else None
        try:
            value = float(text.replace(",", ".")) if named is None else named
        except ValueError:
            value = math.nan
        if not 0 <= value <= (127 if key == "midi" else 1e7):
            wanted = "a note from 0 to 127" if key == "midi" else "a time in seconds"
            raise ValueError(f"{key} is {text!r:.40}, and must be {wanted}")
        return value

    label = Label(number("onset_s"), number("offset_s"), round(number("midi")))
    if label.offset_s < label.onset_s:
        raise ValueError("offset_s comes before onset_s")
    return label


def _from_csv(path: Path) -> list[Label]:
    text, missing = read_text(path, LARGEST_BYTES), set[str]()
    for delimiter in ",;\t|":
        try:
            rows = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            continue
        for heading, row in enumerate(rows[:TITLE_LINES]):
            if _columns(row).keys() >= NEEDED:
                return _from_rows(path, rows, heading)
            if _columns(row):
                missing = min(missing or NEEDED, NEEDED - _columns(row).keys(), key=len)
    if missing:
        columns = f"column{'s' * (len(missing) > 1)} {' and '.join(sorted(missing))}"
        raise BridgeError(f"{path}: is missing the {columns}. Its heading needs onset_s and midi.")
    raise BridgeError(f"{path}: has no heading row. Begin it with onset_s,offset_s,midi.")


def _from_rows(path: Path, rows: list[list[str]], heading: int) -> list[Label]:
    labels, columns = [], _columns(rows[heading])
    for line, row in enumerate(rows[heading + 1 :], heading + 2):
        if "".join(row).strip() and not row[0].startswith("# ") and row != rows[heading]:
            try:
                if "".join(row[len(rows[heading]) :]).strip():
                    raise ValueError("it has more cells than the heading")
                labels.append(_label({key: row[n] for key, n in columns.items() if n < len(row)}))
            except ValueError as error:
                raise BridgeError(f"{path}: line {line}: {error}.") from None
    return labels


def _from_midi(path: Path) -> list[Label]:
    try:
        messages = list(mido.MidiFile(path, clip=True))
    except Exception as error:  # mido raises a different kind for each way of being damaged
        raise BridgeError(
            f"{path}: is not a MIDI file that can be read. Export it again."
        ) from error
    labels: list[Label] = []
    sounding: dict[tuple[int, int], int] = {}
    now_s = 0.0
    for message in messages:
        now_s += message.time
        if message.type in ("note_on", "note_off"):
            key = (message.channel, message.note)
            if key in sounding:
                at = sounding.pop(key)
                labels[at] = labels[at]._replace(offset_s=now_s)
            if message.type == "note_on" and message.velocity:
                sounding[key] = len(labels)
                labels.append(Label(now_s, math.nan, message.note))
    return labels


def is_own_output(path: Path) -> bool:
    if path.suffix.lower().startswith(".mid"):
        return signature.is_own(path)
    heading = ",".join(COLUMNS[: COLUMNS.index("string")])  # the rest is not in every release's
    return read_text(path, LARGEST_BYTES).startswith(heading)


def read_labels(path: Path) -> list[Label]:
    return sorted(_from_midi(path) if path.suffix.lower().startswith(".mid") else _from_csv(path))
