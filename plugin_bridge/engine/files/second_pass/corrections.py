"""Notes that the user has put right. Each is known by what was heard, so sliders do not lose it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.records import Doubles, Ints
from plugin_bridge.hindsight.proposals import NOTE, Notes, places_of
from plugin_bridge.hindsight.voicing import TOGETHER_S

USUAL_PEAK_DB = -18.0  # for a note that is added to a take with none

Fixes = NDArray[Any]
FIX = np.dtype(
    [
        ("number", "i4"),  # of its correction, from 1. 0 for a note that has none
        ("has_pitch", "?"),
        ("string", "i2"),  # 0 leaves it to the search
        ("is_straight", "?"),
    ]
)


class Correction(NamedTuple):
    """The first three are what was heard, or what was added. None leaves a value as it is."""

    heard_note: int
    heard_start_s: float
    heard_end_s: float
    is_added: bool = False
    is_deleted: bool = False
    note: int | None = None
    start_s: float | None = None
    length_s: float | None = None
    string: int | None = None
    is_slur: bool | None = None
    is_straight: bool = False  # it has no bends


class Corrected(NamedTuple):
    heard: Notes
    meant: Notes  # the same ones, in order of their starts
    fixes: Fixes


def nearest_within(known: Doubles, wanted: Doubles, most: float = np.inf) -> Ints:
    """For each that is wanted, the number of the nearest known, or -1 if none is near enough."""
    if not len(known):
        return np.full(len(wanted), -1)
    order = np.argsort(known, kind="stable")
    found = order[np.searchsorted((known[order][1:] + known[order][:-1]) / 2, wanted)]
    return np.where(np.abs(known[found] - wanted) < most, found, -1)


def _places(notes: Notes, by_pitch: bool = True) -> Doubles:
    return places_of(notes["note"] * by_pitch, notes["start_s"])


def _originals(
    likely: Notes, candidates: Notes, corrections: Sequence[Correction]
) -> tuple[Notes, Ints]:
    """What each correction began from, and the likely notes that they stand in for."""
    own = np.zeros(len(corrections), NOTE)
    for at, field in enumerate(("note", "start_s", "end_s")):
        own[field] = [correction[at] for correction in corrections]
    was_heard = np.array([not correction.is_added for correction in corrections])
    ends_s, own["lost_s"], own["peak_db"] = own["end_s"].copy(), own["end_s"], USUAL_PEAK_DB
    if len(likely):
        own["peak_db"] = likely["peak_db"][nearest_within(likely["start_s"], own["start_s"])]
    found = nearest_within(_places(candidates), _places(own), TOGETHER_S)
    is_found = was_heard & (found >= 0)
    own[is_found], own["end_s"] = candidates[found[is_found]], ends_s
    replaced = nearest_within(_places(likely), _places(own), TOGETHER_S)
    return own, replaced[was_heard & (replaced >= 0)]


def _as_meant(originals: Notes, corrections: Sequence[Correction]) -> tuple[Notes, Fixes]:
    meant, fixes = originals.copy(), np.zeros(len(originals), FIX)
    for n, (note, own) in enumerate(zip(meant, corrections, strict=True)):
        length_s = own.length_s or note["end_s"] - note["start_s"]
        if own.start_s is not None:
            note["start_s"], note["glides_from"] = own.start_s, 0
        if own.is_slur is not None:
            note["is_slur"], note["glides_from"] = own.is_slur, note["glides_from"] * own.is_slur
        note["end_s"], note["note"] = note["start_s"] + length_s, own.note or note["note"]
        has_pitch = own.is_added or own.note is not None
        fixes[n] = n + 1, has_pitch, own.string or 0, own.is_straight
    return meant, fixes


def corrected(
    likely: Notes, candidates: Notes, corrections: Sequence[Correction], is_poly: bool
) -> Corrected:
    """A note that is put where another starts, and cannot sound with it, takes its place."""
    if not corrections:
        return Corrected(likely, likely.copy(), np.zeros(len(likely), FIX))
    originals, replaced = _originals(likely, candidates, corrections)
    meant, fixes = _as_meant(originals, corrections)
    stays = np.array([not correction.is_deleted for correction in corrections])
    is_new = np.array([correction.is_added for correction in corrections])
    is_new |= _places(meant, is_poly) != _places(originals, is_poly)
    others = np.delete(likely, replaced)
    put = _places(meant[stays & is_new], is_poly)
    others = others[nearest_within(put, _places(others, is_poly), TOGETHER_S) < 0]
    heard, meant = (np.concatenate([others, own[stays]]) for own in (originals, meant))
    fixes = np.concatenate([np.zeros(len(others), FIX), fixes[stays]])
    order = np.argsort(meant["start_s"], kind="stable")
    return Corrected(heard[order], meant[order], fixes[order])
