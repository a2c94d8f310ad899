"""Real playing from the folder of recordings, and excerpts of it at other pitches."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.ndimage import map_coordinates

from plugin_bridge.tracking.clock import RATE
from training.scenes import recordings
from training.scenes.performance import Performance, Played
from training.scenes.recordings import Audio

LABEL_LAG_S = 0.009  # by which GuitarSet's labels trail the attack
FADE_IN = 240
CUT_S = 0.12  # a note that an excerpt cuts into may pass for a new one for so long


@dataclass(frozen=True)
class Take:
    name: str
    instrument: str
    kind: str
    is_line: bool
    audio: Audio
    sample_rate: float
    notes: list[Played]  # empty if it came with no labels
    tuning: float = 0.0  # how far it is from its labels, in semitones

    @property
    def length_s(self) -> float:
        return len(self.audio) / self.sample_rate


def _labels(path: Path) -> list[Played]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [(r["onset_s"], r["offset_s"], r["midi"]) for r in csv.DictReader(file)]
    return sorted(Played(float(a) - LABEL_LAG_S, float(b), round(float(n))) for a, b, n in rows)


def read_takes(folder: Path) -> list[Take]:
    takes = []
    for row in recordings.read_index(folder):
        if row["role"] == "playing":
            path, is_line = folder / row["file"], row.get("articulation") == "line"
            heard = (*recordings.read_audio(path), _labels(path.with_suffix(".csv")))
            takes.append(Take(path.stem, row["instrument"], row["kind"], is_line, *heard))
    return takes


def some_take(rng: Generator, takes: list[Take]) -> Take:
    lengths = np.array([take.length_s for take in takes])
    return takes[rng.choice(len(takes), p=lengths / lengths.sum())]


def excerpt(rng: Generator, take: Take, semitones: int, length_s: float) -> Performance:
    """Played faster or slower, as on a tape."""
    speed = 2 ** ((semitones - take.tuning + rng.normal(-0.04, 0.1)) / 12)
    start_s = rng.uniform(0, max(0, take.length_s - 0.8 * length_s * speed))
    places = np.arange(int(length_s * RATE)) * (speed * take.sample_rate / RATE)
    source = take.audio[int(start_s * take.sample_rate) :][: int(places[-1]) + 3]
    audio = map_coordinates(source.astype(np.float64), [places])
    audio[:FADE_IN] *= np.linspace(0, 1, FADE_IN)
    notes = [Played(0.0, CUT_S, 0, is_sure=False)]
    for note in take.notes:
        at_s, until_s = (note.at_s - start_s) / speed, (note.until_s - start_s) / speed
        if until_s > 0 and at_s < length_s:
            notes.append(note._replace(at_s=at_s, until_s=until_s, note=note.note + semitones))
    return Performance(audio + 1e-9, sorted(notes))
