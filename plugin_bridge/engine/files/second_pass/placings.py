"""Gives each note of an arrangement its string and fret, and each pluck its place."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.chart.fingering.search import choose_strings
from plugin_bridge.chart.neck import Neck
from plugin_bridge.dsp.records import Doubles, Ints
from plugin_bridge.engine.files.second_pass.arranging import Arrangement
from plugin_bridge.engine.files.second_pass.corrections import nearest_within
from plugin_bridge.engine.files.second_pass.listening import Take
from plugin_bridge.hindsight.plucks import Plucks, are_alone
from plugin_bridge.hindsight.proposals import Notes

UNLIKELY = 12.0
SOUND_WORTH = 1.0  # against the costs of fingering
STRUM_S = 0.06

Placings = NDArray[Any]
PLACING = np.dtype(
    [
        ("string", "i2"),  # 1 is the highest, and 0 stands for none that can play it
        ("fret", "i2"),
        ("mm", "f4"),  # NaN for a note of a chord, and for one that was not plucked
    ]
)


def _hand_mm(plucks: Plucks, times_s: Doubles, needed: float) -> Doubles:
    """An unsure pluck was where the nearest sure one was. A hand that never moved has one place."""
    sure = plucks[plucks["is_following"] & (plucks["sureness"] >= max(needed, 1e-9))]
    if len(sure):
        return np.asarray(sure["mm"][nearest_within(sure["start_s"], times_s)])
    seen = np.sort(plucks["mm"][plucks["sureness"] > 0])
    return np.full(len(times_s), seen[len(seen) // 2] if len(seen) else np.nan)


def _rested(times_s: Doubles, mm: Doubles, rest_s: float) -> Doubles:
    allowed_s = 0.0
    for n in np.flatnonzero(np.isfinite(mm) & (rest_s > 0)):
        if times_s[n] < allowed_s:
            mm[n] = np.nan
        else:
            allowed_s = times_s[n] + rest_s
    return mm


def _places_mm(take: Take, heard: Notes) -> Doubles:
    pluck, starts_s = take.preset.pluck, heard["start_s"]
    is_plucked = ~heard["is_slur"] & (heard["glides_from"] == 0) & are_alone(heard, STRUM_S)
    is_plucked &= pluck.method != "paper"  # whose places are the live tracker's
    mm = np.where(is_plucked, _hand_mm(take.plucks, starts_s, pluck.confidence), np.nan)
    return _rested(starts_s, mm, pluck.beats * 60 / pluck.tempo_bpm)


def _by_sound(plucks: Plucks, heard: Notes, strings: int) -> Doubles:
    """Each string's cost for each note, from the highest. It is 0 where nothing was measured."""
    if not len(plucks):
        return np.zeros((len(heard), strings))
    own = plucks[nearest_within(plucks["start_s"], heard["start_s"])]
    is_measured = (own["note"] == heard["note"]) & (own["start_s"] == heard["start_s"])
    costs = np.minimum(UNLIKELY, own["string_costs"][:, strings - 1 :: -1])
    return np.asarray(costs * is_measured[:, None])


def _searched(take: Take, heard: Notes, pitches: Ints, neck: Neck) -> Ints:
    # The preset may have a spare string under those of the neck.
    sound = _by_sound(take.plucks, heard, len(take.preset.instrument.tuning))
    sound = np.pad(sound, ((0, 0), (0, len(neck.tuning))))[:, : len(neck.tuning)]
    written = heard.copy()
    written["note"] = pitches
    return choose_strings(written, neck, SOUND_WORTH * sound)


def placings_of(
    take: Take, arrangement: Arrangement, neck: Neck, strings: Ints | None = None
) -> Placings:
    """One for each of the arrangement's notes. `strings` spares the search for them."""
    order = np.argsort(arrangement.heard["start_s"], kind="stable")
    heard, found = arrangement.heard[order], np.zeros(len(order), PLACING)
    found["mm"] = _places_mm(take, heard)
    pitches = arrangement.notes["note"][order]
    found["string"] = _searched(take, heard, pitches, neck) if strings is None else strings[order]
    found["fret"] = pitches - np.take(neck.tuning, found["string"] - 1) - neck.capo
    return found[np.argsort(order)]
