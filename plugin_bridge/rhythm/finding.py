"""From a take's notes to its beat: the tempo or its map, the metre, the swing and the bar lines."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.records import Doubles
from plugin_bridge.music.beat import STRAIGHT, Beat, Given
from plugin_bridge.music.metre import Metre
from plugin_bridge.rhythm.agreement import NEAR_S, places_on_the_beat
from plugin_bridge.rhythm.pulses import Pulse
from plugin_bridge.rhythm.readings import Reading, best_reading
from plugin_bridge.rhythm.strokes import Strokes, strokes_of

FEWEST_STROKES, FEWEST_WITH_A_TEMPO = 12, 6
SURE, VERY_SURE = 0.5, 0.9
BREAK_S = 5.0  # after so long a silence, the player may have counted in afresh
ROUNDING_S = 0.025  # a whole tempo is taken if it is no further out than this at either end
EARLY = 0.2  # in beats: a first note so little after a bar line is on it
SLOWEST_JIG_HZ = 90 / 60  # two bars of 6/8 sound like one of 12/8, so custom decides
LEAST_SWING, MOST_SWING = 0.58, 0.72


def _around(places: Doubles, place: float) -> float:
    """How many strokes lie at that place in their beats."""
    return float(np.exp(-(((places % 1 - place) / 0.06) ** 2)).sum())


def _swing(beats: Doubles) -> float:
    places = np.linspace(0.45, 0.75, 31)
    usual = float(max(places, key=lambda place: _around(beats, place)))
    count = _around(beats, usual)
    is_swung = LEAST_SWING <= usual <= MOST_SWING and count > 2 * _around(beats, 0.48)
    return round(usual, 2) if is_swung and count > len(beats) / 12 else STRAIGHT


def _metre(reading: Reading, beats: Doubles) -> Metre:
    """Swing leaves out the middle third of the beat, and 6/8 and 12/8 play it."""
    has_middles = _around(beats, 1 / 3) > max(len(beats) / 10, 0.6 * _around(beats, 2 / 3))
    if reading.bar.beats == 2 or (reading.bar.is_in_threes and has_middles):
        is_slow = reading.bar.beats == 4 and reading.pulse.rate_hz < SLOWEST_JIG_HZ
        return Metre(12 if is_slow else 6, 8)
    return Metre(reading.bar.beats, 4)


def _centred(reading: Reading, strokes: Strokes, is_rate_free: bool) -> Pulse:
    """Moved onto the strokes. Swung ones are left out, as each player places them differently."""
    pulse, parts = reading.pulse, 1 if reading.bar.is_in_threes else 2
    for _ in range(2):
        played = pulse.at(strokes.times_s)
        errors = played - np.round(played * parts) / parts
        weights = np.sqrt(strokes.stresses) * np.exp(-((errors / 0.12) ** 2)) + 1e-6
        line = np.polyfit(strokes.times_s, errors, int(is_rate_free and pulse.is_steady), w=weights)
        pulse = pulse._replace(beats=pulse.beats - np.polyval(line, pulse.times_s))
    return pulse


def _first_bar(beats: Doubles, metre: Metre) -> int:
    """What is played in the second half of a bar is a pickup to the next."""
    return metre.beats * int(np.floor((beats[0] + EARLY) / metre.beats + 0.5))


def _steady(pulse: Pulse, metre: Metre, first: int, given: Given) -> tuple[float, float]:
    """The tempo and the first bar line."""
    middle_s, middle = pulse.times_s.mean(), pulse.beats.mean()
    bpm = 60 * pulse.rate_hz * metre.quarters_a_beat
    wholes = round(60 * pulse.rate_hz) * metre.quarters_a_beat, float(round(bpm))
    near = (
        whole for whole in wholes if abs(whole / bpm - 1) * np.ptp(pulse.times_s) / 2 < ROUNDING_S
    )
    bpm = round(bpm if given.bpm else next(near, bpm), 3)
    length_s = 60 / bpm * metre.quarters_a_beat
    first_s = float(middle_s + (first - middle) * length_s)
    on_the_files_grid_s = round(first_s / length_s) * length_s
    if abs(first_s - on_the_files_grid_s) < (NEAR_S if given.bpm else ROUNDING_S / 2):
        first_s = on_the_files_grid_s
    return bpm, first_s


def _times_s(pulse: Pulse, beats: Doubles) -> Doubles:
    """Those beyond its ends keep its mean rate."""
    inside = np.clip(beats, pulse.beats[0], pulse.beats[-1])
    return np.asarray(
        np.interp(inside, pulse.beats, pulse.times_s) + (beats - inside) / pulse.rate_hz
    )


def _beat_of(reading: Reading, strokes: Strokes, given: Given) -> Beat:
    pulse = _centred(reading, strokes, given.bpm is None)
    beats = pulse.at(strokes.times_s)
    metre = given.metre or _metre(reading, beats)
    if (
        given.bpm and not given.metre
    ):  # the tempo is in quarter notes, so it tells the beat's length
        is_dotted = not np.isclose(pulse.rate_hz, given.bpm / 60)
        if metre.is_compound != is_dotted:
            metre = Metre(12, 8) if is_dotted else Metre()
    swing, first = STRAIGHT if metre.is_compound else _swing(beats), _first_bar(beats, metre)
    if pulse.is_steady:
        bpm, first_s = _steady(pulse, metre, first, given)
        return Beat(
            bpm, round(first_s if given.first_s is None else given.first_s, 4), metre, swing
        )
    counted = np.arange(min(first, round(beats[0])), round(beats[-1]) + 1.0)
    times_s = _times_s(pulse, counted).round(4)
    bpm = 60 * np.ptp(counted) / np.ptp(times_s) * metre.quarters_a_beat
    first_s = float(times_s[counted == first][0])
    return Beat(round(float(bpm), 1), first_s, metre, swing, tuple(times_s.tolist()))


def _joined(parts: list[tuple[Strokes, Reading]]) -> Reading:
    """Each break is filled with whole bars."""
    times_s, counted, bar = list[float](), list[float](), parts[0][1].bar
    for strokes, reading in parts:
        pulse = _centred(reading, strokes, True)
        first, last = pulse.at(strokes.times_s[[0, -1]])
        own = np.arange(np.floor(first), np.ceil(last) + 1)
        own_s = _times_s(pulse, own)
        if counted:
            due = counted[-1] + (own_s[0] - times_s[-1]) * pulse.rate_hz
            bars = max(round((due - own[0]) / bar.beats), (counted[-1] - own[0]) // bar.beats + 1)
            own += bar.beats * bars
        times_s += own_s.tolist()
        counted += own.tolist()
    return Reading(Pulse(np.array(times_s), np.array(counted)), bar, VERY_SURE)


def _across_breaks(strokes: Strokes, whole: Reading, given: Given) -> Reading:
    """`whole` stands unless a passage is clearly counted in another way."""
    edges = [0, *(np.flatnonzero(np.diff(strokes.times_s) > BREAK_S) + 1), len(strokes.times_s)]
    passages = [strokes.part(slice(a, b)) for a, b in pairwise(edges) if b - a >= FEWEST_STROKES]
    if len(passages) < 2:
        return whole
    metre = given.metre or _metre(whole, whole.pulse.at(strokes.times_s))
    read = [(own, best_reading(own, Given(metre=metre))) for own in passages]
    sure = [(own, reading) for own, reading in read if reading.sureness > VERY_SURE]
    all_agree = all(
        places_on_the_beat(whole.pulse.at(own.times_s), pulse.at(own.times_s), pulse.rate_hz)[0]
        for own, (pulse, *_) in sure
    )
    stands = not sure or (all_agree and whole.pulse.is_steady and whole.sureness >= SURE)
    return whole if stands else _joined(sure)


def find_beat(notes: NDArray[Any], given: Given) -> Beat | None:
    """None if it is unsure, and no tempo is given. With one, it falls back on the file's start."""
    fallback = given.as_it_stands if given.bpm else None
    fewest = FEWEST_WITH_A_TEMPO if given.bpm else FEWEST_STROKES
    if len(notes) < fewest or len((strokes := strokes_of(notes)).times_s) < fewest:
        return fallback
    reading = best_reading(strokes, given)
    if given.bpm is None and given.first_s is None:
        reading = _across_breaks(strokes, reading, given)
    return _beat_of(reading, strokes, given) if reading.sureness >= SURE else fallback
