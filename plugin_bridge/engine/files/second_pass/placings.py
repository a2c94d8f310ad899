"""Gives each note of an arrangement its string and fret, and each pluck its place."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from plugin_bridge.dsp.records import Doubles, Ints
from plugin_bridge.engine.files.second_pass.arranging import Arrangement
from plugin_bridge.engine.files.second_pass.listening import Take
from plugin_bridge.hindsight.plucks import OVERLAP_S, Plucks, are_alone
from plugin_bridge.hindsight.proposals import Notes, places_of
from plugin_bridge.limits import MOST_STRINGS
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.pluck.fingering import FRET_COST, SHIFT_COST, SPAN_FRETS

UNLIKELY, RINGING_COST, UNPLAYABLE = 12.0, 20.0, 1000.0
STRUM_S = 0.06
NEAR_S = 2.0  # for so long, the fretting hand is taken to stay where it was

Placings = NDArray[Any]
PLACING = np.dtype(
    [
        ("string", "i2"),  # 1 is the highest, and 0 stands for none that can play it
        ("fret", "i2"),
        ("mm", "f4"),  # NaN for a note of a chord, and for one that was not plucked
        ("string_costs", "f4", MOST_STRINGS),  # by the sound, from the highest string
    ]
)


def _nearest(known: Doubles, wanted: Doubles) -> Ints:
    """`known` is in order, and not empty."""
    return np.searchsorted((known[1:] + known[:-1]) / 2, wanted)


def _hand_mm(plucks: Plucks, times_s: Doubles, needed: float) -> Doubles:
    """An unsure pluck was where the nearest sure one was. A hand that never moved has one place."""
    sure = plucks[plucks["is_following"] & (plucks["sureness"] >= max(needed, 1e-9))]
    if len(sure):
        return np.asarray(sure["mm"][_nearest(sure["start_s"], times_s)])
    seen = np.sort(plucks["mm"][plucks["sureness"] > 0])
    return np.full(len(times_s), seen[len(seen) // 2] if len(seen) else np.nan)


def _rested(times_s: Doubles, mm: Doubles, rest_s: float) -> Doubles:
    allowed_s = 0.0
    for n in np.flatnonzero(np.isfinite(mm) & (rest_s > 0)):
        mm[n], allowed_s = (
            (np.nan, allowed_s) if times_s[n] < allowed_s else (mm[n], times_s[n] + rest_s)
        )
    return mm


def _places_mm(take: Take, heard: Notes) -> Doubles:
    pluck, starts_s = take.preset.pluck, heard["start_s"]
    is_plucked = ~heard["is_slur"] & (heard["glides_from"] == 0) & are_alone(heard, STRUM_S)
    is_plucked &= pluck.method != "paper"  # whose places are the live tracker's
    mm = np.where(is_plucked, _hand_mm(take.plucks, starts_s, pluck.confidence), np.nan)
    return _rested(starts_s, mm, pluck.beats * 60 / pluck.tempo_bpm)


def _by_sound(plucks: Plucks, heard: Notes, strings: int) -> tuple[Doubles, NDArray[np.bool_]]:
    """Each string's cost for each note, and whether the note was measured."""
    if not len(plucks):
        return np.zeros((len(heard), strings)), np.zeros(len(heard), bool)
    own = plucks[_nearest(plucks["start_s"], heard["start_s"])]
    is_measured = places_of(own["note"], own["start_s"]) == places_of(
        heard["note"], heard["start_s"]
    )
    costs = np.minimum(UNLIKELY, own["string_costs"][:, strings - 1 :: -1])
    return costs * is_measured[:, None], is_measured


def _by_neighbours(
    frets: Ints, times_s: Doubles, chosen: Ints, is_measured: NDArray[np.bool_]
) -> Doubles:
    """Low frets are likelier, and so are those near the nearest fretted note that was measured."""
    costs, known = FRET_COST * frets, np.flatnonzero(is_measured & (chosen > 0))
    if len(known):
        nearest = known[_nearest(times_s[known], times_s)]
        shifts = np.maximum(0, np.abs(frets - chosen[nearest, None]) - SPAN_FRETS) * (frets > 0)
        costs += SHIFT_COST * shifts * (np.abs(times_s - times_s[nearest]) < NEAR_S)[:, None]
    return np.asarray(costs * ~is_measured[:, None])


def _share_out(notes: Notes, costs: Doubles, preset: Preset) -> Ints:
    """Notes that sound together get different strings, and a glide stays on its own."""
    strings, first = np.argmin(costs, axis=1), 0
    ends_s, held = np.zeros(costs.shape[1]), np.full(costs.shape[1], -1)
    while first < len(notes):
        start_s = notes["start_s"][first]
        stop = (
            int(np.searchsorted(notes["start_s"], start_s + STRUM_S))
            if preset.is_poly
            else first + 1
        )
        is_origin = notes["glides_from"][first:stop, None] == held
        own = costs[first:stop] + RINGING_COST * (ends_s > start_s + OVERLAP_S) * ~is_origin
        rows, columns = linear_sum_assignment(own - RINGING_COST * is_origin)
        strings[first + rows], struck = columns, notes[first + rows]
        ends_s[columns], held[columns], first = struck["end_s"], struck["note"], stop
    return np.asarray(strings)


def placings_of(take: Take, arrangement: Arrangement) -> Placings:
    """One for each of the arrangement's notes."""
    order = np.argsort(arrangement.heard["start_s"], kind="stable")
    heard, instrument = arrangement.heard[order], take.preset.instrument
    frets = arrangement.notes["note"][order, None] - np.sort(instrument.tuning)[::-1]
    is_playable, rows = (frets >= 0) & (frets <= instrument.frets), np.arange(len(heard))
    sound, is_measured = _by_sound(take.plucks, heard, frets.shape[1])
    costs = np.where(is_playable, sound, UNPLAYABLE)
    costs += _by_neighbours(frets, heard["start_s"], frets[rows, costs.argmin(1)], is_measured)
    strings = _share_out(heard, costs, take.preset)
    strings = np.where(is_playable[rows, strings], strings, costs.argmin(1))
    found = np.zeros(len(heard), PLACING)
    found["string"], found["fret"] = (
        (strings + 1) * is_playable[rows, strings],
        frets[rows, strings],
    )
    found["mm"], found["string_costs"] = _places_mm(take, heard), np.inf
    found["string_costs"][:, : frets.shape[1]] = np.where(is_playable, sound, np.inf)
    return found[np.argsort(order)]
