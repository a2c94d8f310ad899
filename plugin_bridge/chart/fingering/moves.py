"""Describes the fretting of one more note, as entries in tables of learned costs.

Everything works on many hands at once: one for each fingering that is still being considered.
"""

from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.chart.neck import Neck
from plugin_bridge.dsp.records import Doubles, Ints
from plugin_bridge.music.key_finding import find_key
from plugin_bridge.music.spelling import Signature
from plugin_bridge.rhythm.strokes import stroke_starts

LEARNED_ON = np.array([64, 59, 55, 50, 45, 40])  # each string counts as the nearest of these
WIDEST, HIGHEST_FRET = 7, 19
STRETCHES = 2 * WIDEST + 4  # in frets, and then with this note open, or the other, or both
WAITS_S = (0.2, 0.6)
ENDED_S = (-0.06, 0.25, 1.5)  # since a string's note ended: it rings, is fresh, recent or old
AGES, PACES = len(ENDED_S) + 2, len(WAITS_S) + 2  # the first of each is "in the same stroke"
FOLLOWING = np.array([0.4, 0.1])  # how fast the hand's place, and its home, follow each note
TABLES = {
    "place": (6, HIGHEST_FRET + 1),
    "fret": (3, HIGHEST_FRET + 1),
    "degree": (2, 6, 12),
    "from the bass": (6, 6, 6),
    "step": (PACES, 11, STRETCHES),
    "shift": (PACES, STRETCHES),
    "from the hand": (PACES, STRETCHES),
    "from home": (3, STRETCHES),
    "open": (3, HIGHEST_FRET + 1),
    "shape": (AGES, 11, STRETCHES),
    "stretch": (AGES, STRETCHES),
}
_STARTS = np.cumsum([1, *map(prod, TABLES.values())])  # entry 0 is for nothing, and stays free
ENTRIES = int(_STARTS[-1])
_NUMBERS = {
    name: start + np.arange(prod(shape)).reshape(shape)
    for (name, shape), start in zip(TABLES.items(), _STARTS, strict=False)
}


class Hands(NamedTuple):
    notes: Ints  # by hand and string: the number of its last note, or -1
    frets: Ints  # and that note's fret
    string: Ints  # of the last note, from 0
    places: Doubles  # by hand: where it is and where it has mostly been, or 0 before any fret

    @classmethod
    def idle(cls, strings: int) -> "Hands":
        nothing = np.full((1, strings), -1)
        return cls(nothing, nothing + 1, np.zeros(1, np.int64), np.zeros((1, 2)))

    def after(self, hands: Ints, number: int, strings: Ints, frets: Ints) -> "Hands":
        rows, places, new = np.arange(len(hands)), self.places[hands], frets[:, None]
        notes, held = self.notes[hands], self.frets[hands]
        notes[rows, strings], held[rows, strings] = number, frets
        moved = places + np.where(places > 0, FOLLOWING, 1) * (new - places) * (new > 0)
        return Hands(notes, held, strings, moved)


def _stretch(frets: Any, others: Any) -> Ints:
    opens = (frets == 0) + 2 * (others == 0)
    apart = np.minimum(np.maximum(frets - others, -WIDEST), WIDEST)
    return np.asarray(np.where(opens, 2 * WIDEST + opens, apart + WIDEST))


class Passage:
    """`notes` have `start_s`, `end_s` and `note`. Those of a stroke are taken from the lowest."""

    def __init__(self, notes: NDArray[Any], neck: Neck) -> None:
        firsts, self.neck = stroke_starts(notes), neck
        sizes = np.diff(firsts, append=len(notes))
        self.strokes = np.repeat(np.arange(len(firsts)), sizes)
        self.order = np.lexsort((notes["note"], self.strokes))
        self.pitches, self._ends_s = notes["note"][self.order].tolist(), notes["end_s"][self.order]
        self._starts_s, self.sizes = notes["start_s"][firsts][self.strokes], sizes[self.strokes]
        self._ranks = np.arange(len(notes)) - firsts[self.strokes]
        waits_s = np.diff(self._starts_s, prepend=-np.inf)
        self._paces = np.where(self._ranks, 0, 1 + np.searchsorted(WAITS_S, waits_s))
        self._key = find_key(notes) or Signature()
        self._opens = np.array(neck.tuning) + neck.capo
        as_guitar = np.array(neck.tuning) + 12 * neck.is_bass
        self._roles = np.abs(as_guitar[:, None] - LEARNED_ON).argmin(axis=1)
        self._is_chordal = int(sizes.mean() > 1.5) if len(sizes) else 0

    def frets(self, number: int, strings: Ints) -> Ints:
        return np.asarray(self.pitches[number] - self._opens[strings])

    def ages(self, number: int, hands: Hands) -> Ints:
        ages = 1 + np.searchsorted(ENDED_S, self._starts_s[number] - self._ends_s[hands.notes])
        ages[self.strokes[hands.notes] == self.strokes[number]] = 0
        return np.where(hands.notes < 0, AGES - 1, ages)

    def entries(self, number: int, hands: Hands, strings: Ints) -> Ints:
        """By kind, hand and string that might play the note."""
        frets, roles, pace = self.frets(number, strings), self._roles[strings], self._paces[number]
        size, high = min(self.sizes[number], 6) - 1, np.minimum(frets, HIGHEST_FRET)
        texture = 2 if size > 1 else self._is_chordal
        degree = (self.pitches[number] - 7 * self._key.sharps) % 12
        last = hands.frets[np.arange(len(hands.string)), hands.string, None]
        across = np.clip(strings - np.arange(len(self._opens))[:, None, None], -5, 5) + 5
        place, home = np.round(hands.places).astype(int).T[..., None]
        shift, ages = _stretch(frets, last), self.ages(number, hands).T[..., None]
        stretches, is_used = (
            _stretch(frets, hands.frets.T[..., None]),
            hands.notes.T[..., None] >= 0,
        )
        own = np.broadcast_arrays(
            _NUMBERS["place"][roles, high],
            _NUMBERS["fret"][texture, high],
            _NUMBERS["degree"][self._is_chordal, roles, degree],
            _NUMBERS["from the bass"][size, min(self._ranks[number], 5), roles],
            _NUMBERS["step"][pace, across[hands.string, 0], shift] * (number > 0),
            _NUMBERS["shift"][pace, shift] * (number > 0),
            _NUMBERS["from the hand"][pace, _stretch(frets, place)],
            _NUMBERS["from home"][texture, _stretch(frets, home)],
            _NUMBERS["open"][texture, np.minimum(place, HIGHEST_FRET)] * (frets == 0),
        )
        shapes = _NUMBERS["shape"][ages, across, stretches] * is_used
        return np.concatenate([own, shapes, _NUMBERS["stretch"][ages, stretches] * is_used])
