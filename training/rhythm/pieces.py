"""Music with known bars: real performances, those recut to other metres, and invented ones.

A piece's notes are timed in beats, from a bar line.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from plugin_bridge.dsp.records import Doubles
from plugin_bridge.music.keys import SCALES
from plugin_bridge.rhythm.network import BARS, Bar
from training.scores import SCORE, Score

STYLES = ("bass", "tune", "strum", "bass and chord", "arpeggio")


class Piece(NamedTuple):
    notes: Score
    bpm: float
    bars: tuple[Bar, ...]  # the kinds that are right
    looseness_s: float = 0.0  # still to be added


def _retimed(notes: Score, starts: Doubles, scale: float = 1.0) -> Score:
    moved = notes.copy()
    moved["start_s"], moved["end_s"] = starts, starts + (notes["end_s"] - notes["start_s"]) * scale
    return moved


def real(rng: Generator, name: str, score: Score) -> Piece:
    """GuitarSet is in 4/4, and names each take's tempo."""
    bpm = float(name.split("-")[1])
    notes = _retimed(score, score["start_s"] * bpm / 60, bpm / 60)
    if name.endswith("comp") and rng.random() < 0.15:  # its lowest voice, as a bass line
        is_lowest = [
            note["note"] <= notes["note"][np.abs(notes["start_s"] - note["start_s"]) < 0.3].min()
            for note in notes
        ]
        notes = notes[is_lowest]
    if name.endswith("solo") or rng.random() < 0.85:  # a solo would not show its new bars
        return Piece(notes, bpm * rng.uniform(0.88, 1.14), BARS[:2])
    bars, within = np.divmod(notes["start_s"] + 0.12, 4)
    dropped = rng.choice([2, 3])
    notes = _retimed(notes, 3 * bars + within - (within >= dropped) - 0.12)
    return Piece(notes[within // 1 != dropped], bpm * rng.uniform(0.9, 1.2), BARS[2:3])


def _pattern(rng: Generator, bar: Bar, busy: float, offbeat: float) -> Doubles:
    """Where one bar's strokes fall."""
    if not bar.is_in_threes:
        shares = [1, 0.25 * busy**2 * offbeat, busy, 0.4 * busy**2 * offbeat]
    else:
        shares = [1, busy * (1 if bar.beats == 2 else offbeat), 0.2 + busy]
    chances = np.tile(shares, bar.beats) * (0.7 + 0.3 * busy)
    chances[0] = 0.96
    return np.flatnonzero(rng.random(len(chances)) < chances) / len(shares)


def _rhythm(rng: Generator, bar: Bar, count: int) -> Doubles:
    busy, offbeat = min(1.0, rng.uniform(0, 1.3)), rng.choice([0, 0, 1, 1.5])
    busy = max(busy, 0.6) if bar.beats == 2 else busy
    patterns = [_pattern(rng, bar, busy, offbeat) for _ in range(rng.choice([1, 1, 2, 2, 4]))]
    variety = rng.choice([0, 0.2, 0.7])
    bars = [
        _pattern(rng, bar, busy, offbeat) if rng.random() < variety else patterns[n % len(patterns)]
        for n in range(count)
    ]
    return np.concatenate([n * bar.beats + own for n, own in enumerate(bars)])


def _degrees(rng: Generator, style: str, starts: Doubles, bar: Bar) -> Iterator[list[int]]:
    """The steps of the scale that each stroke plays."""
    roots = np.append(0, rng.choice([0, 0, 1, 2, 3, 3, 4, 4, 5, -1, -2], rng.choice([1, 3, 3, 7])))
    span = bar.beats * rng.choice([0.5 if bar.beats == 4 else 1, 1, 1, 1, 2])
    wander, is_riff, last = rng.uniform(0.2, 1), rng.random() < 0.6, 7
    riff: dict[float, int] = {}
    for start in starts:
        root, within = int(roots[int(start // span) % len(roots)]), start % bar.beats
        chord = [root + step for step in (0, 4, 7, 9, 11, 14)]
        if not (is_riff and within in riff):
            is_root = rng.random() > wander * (0.1 if within == 0 else 1)
            riff[within] = 0 if is_root else rng.choice([-3, -1, 1, 2, 2, 3, 4, 4, 6, 7])
        last = int(np.clip(last + rng.choice([-2, -1, -1, 0, 1, 1, 2]), 0, 14))
        if within % 1 == 0 and rng.random() < 0.8:
            last = min((root + s for s in (0, 2, 4, 7, 9, 11)), key=lambda s: abs(s - last))
        if style == "strum":
            yield chord[0 if within % 1 == 0 else rng.integers(4) :]
        elif style == "bass and chord":
            is_bass = within == 0 or (bar.beats != 3 and within == bar.beats / 2)
            yield [chord[int(within > 0)]] if is_bass else chord[2:5]
        elif style == "arpeggio":
            yield [chord[0 if within == 0 else 1 + riff[within] % 5]]
        else:
            yield [root + riff[within] if style == "bass" else last]


def invented(rng: Generator) -> Piece:
    bar = BARS[rng.choice(len(BARS), p=[0.38, 0.14, 0.24, 0.24])]
    style = str(rng.choice(STYLES, p=[0.35, 0.27, 0.14, 0.14, 0.1]))
    starts = _rhythm(rng, bar, 64 // bar.beats)
    scale = SCALES[str(rng.choice(["major", "minor"]))]
    bpm = rng.uniform(55, 130) if bar.beats == 2 else 112 * np.exp(rng.normal(0, 0.25))
    lengths = np.diff(starts, append=starts[-1] + 2) * rng.uniform(0.55, 1)
    lengths *= 3 if style == "arpeggio" else 1
    rows, spread = [], rng.uniform(0.003, 0.03)
    for start, length, steps in zip(
        starts, lengths, _degrees(rng, style, starts, bar), strict=True
    ):
        for n, step in enumerate(steps):
            pitch = 45 + 12 * (step // 7) + scale[step % 7]
            rows.append((start + n * spread, start + length + n * spread, pitch, 0))
    return Piece(np.array(rows, SCORE), np.clip(bpm, 55, 200), (bar,), rng.uniform(0.004, 0.02))
