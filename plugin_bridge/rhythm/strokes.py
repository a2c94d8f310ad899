"""A stroke is one movement of the picking hand: a note, or all the notes of a strum."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.records import Doubles, Ints

NEXT_STRING_S, LONGEST_STRUM_S = 0.05, 0.2
FELT_WITHIN_S = 0.02  # a strum is felt near its start, however long it takes
LONGEST_HEARD_S = 0.6  # a note that lasts longer is no more stressed


class Strokes(NamedTuple):
    times_s: Doubles
    lengths_s: Doubles
    counts: Ints
    lowest: Ints
    highest: Ints
    chroma: Doubles  # for each, how much there is of each pitch class

    @property
    def stresses(self) -> Doubles:
        """More notes stress a stroke, and so does a longer wait after it. Their mean is 1."""
        waits_s = np.minimum(np.diff(self.times_s, append=np.inf), LONGEST_HEARD_S)
        stresses = np.sqrt(np.sqrt(self.counts) * waits_s)
        return np.asarray(stresses / stresses.mean())

    def part(self, span: slice) -> "Strokes":
        return Strokes._make(column[span] for column in self)


def stroke_starts(notes: NDArray[Any]) -> Ints:
    """The number of each stroke's first note. `notes` have `start_s`, `end_s` and `note`."""
    firsts: list[int] = []
    pitches: set[int] = set()
    begun_s = last_s = rings_until_s = -np.inf
    for n, (start_s, end_s, pitch) in enumerate(notes[["start_s", "end_s", "note"]].tolist()):
        is_close = start_s - last_s <= NEXT_STRING_S and start_s - begun_s <= LONGEST_STRUM_S
        if not (is_close and start_s < rings_until_s and pitch not in pitches):
            firsts.append(n)
            begun_s, rings_until_s, pitches = start_s, end_s, set()
        last_s, rings_until_s = start_s, max(rings_until_s, end_s)
        pitches.add(pitch)
    return np.array(firsts, np.int64)


def felt_times_s(notes: NDArray[Any], firsts: Ints) -> Doubles:
    means_s = np.add.reduceat(notes["start_s"], firsts) / np.diff(firsts, append=len(notes))
    return np.asarray(np.minimum(means_s, notes["start_s"][firsts] + FELT_WITHIN_S))


def strokes_of(notes: NDArray[Any]) -> Strokes:
    """`notes` are in order, and there is at least one."""
    firsts, pitches = stroke_starts(notes), notes["note"].astype(np.int64)
    times_s, counts = felt_times_s(notes, firsts), np.diff(firsts, append=len(notes))
    chroma = np.zeros((len(firsts), 12))
    heard_s = np.clip(notes["end_s"] - notes["start_s"], 0.05, LONGEST_HEARD_S)
    np.add.at(chroma, (np.repeat(np.arange(len(firsts)), counts), pitches % 12), heard_s)
    return Strokes(
        times_s,
        np.maximum.reduceat(notes["end_s"], firsts) - times_s,
        counts,
        np.minimum.reduceat(pitches, firsts),
        np.maximum.reduceat(pitches, firsts),
        chroma,
    )
