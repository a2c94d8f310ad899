"""Fingers a take once, and after that only around the notes that change.

So a correction is quick in a long take, and moves no note far from it to another string.
"""

from collections.abc import Iterator
from functools import lru_cache
from statistics import median

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from plugin_bridge.chart.fingering.search import IMPOSSIBLE, choose_strings
from plugin_bridge.chart.neck import Neck
from plugin_bridge.dsp.records import Doubles, Ints
from plugin_bridge.engine.files.second_pass.arranging import Arrangement
from plugin_bridge.engine.files.second_pass.corrections import nearest_within
from plugin_bridge.engine.files.second_pass.placings import STRUM_S
from plugin_bridge.hindsight.proposals import NOTE, Notes, places_of

AROUND = 6  # notes on each side, which covers the rest of a chord
PART_S = 8.0  # a longer run is searched in parts, so that each can be remembered
# The cost of leaving a string: for a note that has changed, for any other, and against the user.
STAYING, KEEPING, CHOSEN = 1.0, 50.0, 5 * IMPOSSIBLE
REACH = 3  # in frets, from the middle of the hand


def _can_play(neck: Neck, pitches: Ints, strings: Ints) -> NDArray[np.bool_]:
    able = np.zeros((128, len(neck.tuning) + 2), bool)
    for note in np.unique(pitches).tolist():
        able[note, neck.strings_for(note)] = True
    return np.asarray(able[pitches, np.minimum(strings, len(neck.tuning) + 1)])


def _fit_in(notes: Notes, strings: Ints, newcomers: Ints, neck: Neck) -> None:
    """A slider brings in notes all over a take. Most have a free string under the hand."""
    pitches, starts_s = notes["note"].tolist(), notes["start_s"].tolist()
    for n in newcomers.tolist():
        near = [m for m in range(max(0, n - AROUND), min(len(notes), n + AROUND + 1)) if strings[m]]
        taken = {strings[m] for m in near if abs(starts_s[m] - starts_s[n]) < STRUM_S}
        held = [fret for m in near if (fret := neck.fret_of(pitches[m], strings[m]))]
        hand = median(held or [1])
        frets = {own: neck.fret_of(pitches[n], own) for own in neck.strings_for(pitches[n])}
        reaches = {own: abs(fret - hand) if fret else REACH for own, fret in frets.items()}
        free = [own for own, reach in reaches.items() if own not in taken and reach <= REACH]
        strings[n] = min(free, key=reaches.__getitem__, default=0)


def _runs(is_wanted: NDArray[np.bool_], starts_s: Doubles) -> Iterator[Ints]:
    """A long one is cut at the widest gap of each part, which is never inside a strum."""
    gaps_s, parts = np.diff(starts_s, prepend=-np.inf), starts_s // PART_S
    by_gap = np.lexsort((-gaps_s, parts))
    is_cut = ~np.roll(is_wanted, 1)
    is_cut[by_gap[np.unique(parts[by_gap], return_index=True)[1]]] = True
    wanted = np.flatnonzero(is_wanted)
    yield from (run for run in np.split(wanted, np.flatnonzero(is_cut[wanted])) if len(run))


class Refingering:
    def __init__(self, first: Arrangement, strings: Ints, neck: Neck) -> None:
        """`strings` are those of the `first` arrangement's notes."""
        self._places = places_of(first.heard["note"], first.heard["start_s"])
        self._pitches = np.append(first.notes["note"], 0)  # the last is for a note that is new
        self._strings, self._neck = np.append(strings, 0), neck
        self._searched = lru_cache(4096)(self._search)

    def _search(self, notes: bytes, costs: bytes) -> Ints:
        own: Notes = np.frombuffer(notes, NOTE)
        return choose_strings(own, self._neck, np.frombuffer(costs).reshape(len(own), -1))

    def strings(self, arrangement: Arrangement) -> Ints:
        heard, notes, neck = arrangement.heard, arrangement.unquantised, self._neck
        before = nearest_within(self._places, places_of(heard["note"], heard["start_s"]), 1e-3)
        known, chosen = self._strings[before], arrangement.fixes["string"]
        known *= _can_play(neck, notes["note"], known)
        is_moved = (self._pitches[before] != notes["note"]) | (notes["start_s"] != heard["start_s"])
        is_corrected, is_chosen = (
            arrangement.fixes["number"] > 0,
            _can_play(neck, notes["note"], chosen),
        )
        _fit_in(notes, known, np.flatnonzero((known == 0) & ~is_corrected), neck)
        is_unsure = (known == 0) | (is_moved & is_corrected)
        is_open = (is_unsure & (notes["note"] >= neck.lowest)) | (is_chosen & (chosen != known))
        known = np.where(is_chosen, chosen, known)
        weights = np.where(is_chosen, CHOSEN, np.where(is_unsure, STAYING, KEEPING))
        costs = weights[:, None] * (known[:, None] != np.arange(1, len(neck.tuning) + 1))
        is_near = maximum_filter1d(is_open, 2 * AROUND + 1, mode="constant")
        for run in _runs(is_near, notes["start_s"]):
            run = run[np.argsort(notes["start_s"][run], kind="stable")]
            known[run] = self._searched(notes[run].tobytes(), costs[run].tobytes())
        return known
