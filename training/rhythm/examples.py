"""A piece as it might be played and transcribed, with the readings of it that are right."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from plugin_bridge.dsp.records import Doubles
from plugin_bridge.rhythm.agreement import places_on_the_beat, places_that_agree
from plugin_bridge.rhythm.evidence import MOST_STROKES, Evidence, evidence_of
from plugin_bridge.rhythm.network import BARS, IS_IN_BAR
from plugin_bridge.rhythm.pulses import pulses_of
from plugin_bridge.rhythm.strokes import strokes_of
from training.rhythm import pieces
from training.rhythm.pieces import Piece
from training.scores import Score

REAL_SHARE, DRIFTING_SHARE, FREE_SHARE = 0.62, 0.25, 0.07
FEWEST_STROKES = 12
BEATS = np.arange(-4, 260, 0.5)


class Example(NamedTuple):
    evidence: Evidence
    on_the_beat: NDArray[np.bool_]  # by pulse, kind of bar and place
    wholly_right: NDArray[np.bool_]


def _excerpt(rng: Generator, piece: Piece) -> Score:
    """Most begin with a bar or its pickup."""
    notes, bar = piece.notes, piece.bars[0].beats
    bars = int(notes["start_s"].max(initial=0) // bar)
    first = bar * rng.integers(max(1, bars - 5)) * (rng.random() < 0.6)
    first += rng.choice([0, bar - 1, bar - 0.5, rng.uniform(0, bar)], p=[0.55, 0.25, 0.08, 0.12])
    starts = notes["start_s"] - first + 0.12
    return np.asarray(notes[(starts > 0) & (starts < rng.uniform(14, 72))])


def _clock_s(rng: Generator, bpm: float, is_drifting: bool, is_free: bool) -> Doubles:
    """The time of each of BEATS."""
    changes = rng.normal(rng.normal(0, 0.0012), rng.uniform(0.002, 0.007), len(BEATS)).cumsum()
    lurches = rng.normal(0, rng.uniform(0.35, 0.7), len(BEATS))
    return np.asarray(np.cumsum(30 / bpm * np.exp(changes * is_drifting + lurches * is_free)))


def _misheard(rng: Generator, notes: Score) -> Score:
    faults = rng.uniform(0, 0.12)
    ghosts = notes[rng.random(len(notes)) < faults / 2]
    ghosts["start_s"] += rng.uniform(-0.1, 0.3, len(ghosts))
    ghosts["end_s"] = ghosts["start_s"] + 0.1
    ghosts["note"] += rng.choice([-2, -1, 0, 1, 2, 12], len(ghosts)).astype(np.int16)
    heard = np.sort(np.concatenate([notes[rng.random(len(notes)) > faults], ghosts]))
    lengths_s = (heard["end_s"] - heard["start_s"]) * np.exp(rng.normal(0, 2 * faults, len(heard)))
    heard["end_s"] = heard["start_s"] + lengths_s
    return heard


def compose(rng: Generator, scores: dict[str, Score]) -> Example:
    while True:
        name = str(rng.choice(list(scores)))
        is_real, is_drifting, is_free = rng.random(3) < (REAL_SHARE, DRIFTING_SHARE, FREE_SHARE)
        piece = pieces.real(rng, name, scores[name]) if is_real else pieces.invented(rng)
        notes, clock_s = _excerpt(rng, piece), _clock_s(rng, piece.bpm, is_drifting, is_free)
        slips_s = rng.normal(0, piece.looseness_s, 12 * len(BEATS))
        own_s = slips_s[(12 * notes["start_s"] + 0.01).astype(int)]
        for edge in ("start_s", "end_s"):
            notes[edge] = np.interp(notes[edge], BEATS, clock_s) + own_s
        notes = _misheard(rng, notes)
        if len(notes) and len((strokes := strokes_of(notes)).times_s) >= FEWEST_STROKES:
            break
    strokes = strokes.part(slice(MOST_STROKES))
    pulses, true = pulses_of(strokes), np.interp(strokes.times_s, clock_s, BEATS)
    evidence, is_kind = evidence_of(strokes, pulses), [[bar in piece.bars] for bar in BARS]
    on_the_beat, wholly_right = np.zeros((2, len(pulses), *IS_IN_BAR.shape), bool)
    for n, (pulse, beats) in enumerate(zip(pulses, evidence.beats, strict=True)):
        if not is_free:
            on_the_beat[n] = IS_IN_BAR & places_on_the_beat(beats, true, pulse.rate_hz)
        if is_drifting or pulse.is_steady:
            on_the_bar = places_that_agree(beats, true, pulse.rate_hz, piece.bars[0].beats)
            wholly_right[n] = on_the_beat[n] & on_the_bar & is_kind
    return Example(evidence, on_the_beat, wholly_right)
