"""Each open string's cents, from a strum of them all.

Strings share partials: a guitar's top two lie wholly on those of its lowest. So the strings are
fitted from the lowest up, each as a stiff string. A peak that a lower one explains counts little.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from plugin_bridge.dsp.records import Doubles, Ints, Samples

WINDOW_S, SHORTEST_S = 2.0, 0.6
REACH_CENTS = 60
PARTIALS, OWN_PARTIALS = 24, 8  # how many are followed, and how many of those place the string
STIFFNESSES = np.geomspace(5e-6, 8e-4, 28)
FLOOR_DB = -70  # under the highest peak
OVER_NOISE_DB, RIPPLE_DB, RIPPLE_HZ = 15, -25, 24
TOLERANCE_CENTS = 1.5
SHARED = 0.17  # the weight of a peak that a lower string has. Such peaks alone make no string
PROUD, PROUD_DB = 0.5, 3
LEAST_SCORE = 0.18
FAINT_DB = -25  # a string whose first two partials are so far under its others is a higher one
# A body can pull a fundamental off its series by this much. It is read if it is strong and stands
# clear of other strings, so that the two tuners agree.
PULL_CENTS, STRONG_DB, CLEAR_BINS = 30, -20, 4


class _Peaks(NamedTuple):
    cents: Doubles  # above 1 Hz, rising
    weights: Doubles
    levels_db: Doubles


class _String(NamedTuple):
    cents: float  # from its note
    score: float
    partials_hz: Doubles
    peaks: Ints  # those that it explains,
    is_proud: NDArray[
        np.bool_
    ]  # and whether each stands over its neighbours, as two together would


def _peaks(audio: Samples, sample_rate: float) -> _Peaks:
    size = 1 << math.ceil(math.log2(4 * len(audio)))
    spectrum = np.abs(np.fft.rfft((audio - audio.mean()) * np.kaiser(len(audio), 6), size))
    db = 20 * np.log10(spectrum[: int(6000 * size / sample_rate)] + 1e-12)
    tops = 1 + np.flatnonzero((db[1:-1] > db[:-2]) & (db[1:-1] >= db[2:]))
    # A window's own ripples lie far under the peak that they are beside.
    ripples = maximum_filter1d(db, round(RIPPLE_HZ * size / sample_rate)) + RIPPLE_DB
    floor = max(db.max() + FLOOR_DB, np.median(db) + OVER_NOISE_DB)
    tops = tops[db[tops] > np.maximum(floor, ripples[tops])]
    left, middle, right = db[tops - 1], db[tops], db[tops + 1]
    hz = (tops + 0.5 * (left - right) / (left - 2 * middle + right)) * sample_rate / size
    weights = np.clip(1 + (middle - db.max()) / -FLOOR_DB, 0, 1)
    return _Peaks(1200 * np.log2(hz), weights, middle)


def _nearest(peaks: _Peaks, cents: Doubles) -> Ints:
    above = np.clip(np.searchsorted(peaks.cents, cents), 1, len(peaks.cents) - 1)
    return above - (cents - peaks.cents[above - 1] < peaks.cents[above] - cents)


def _fit(peaks: _Peaks, hz: float) -> _String:
    n = np.arange(1, PARTIALS + 1)
    stretch = 600 * np.log2((1 + STIFFNESSES[:, None] * n**2) / (1 + STIFFNESSES[:, None]))
    offsets = np.arange(-REACH_CENTS, REACH_CENTS, 0.5)
    places = offsets[:, None, None] + 1200 * np.log2(hz * n) + stretch
    found = _nearest(peaks, places)
    misses = peaks.cents[found] - places
    fits = peaks.weights[found] / (1 + (misses / TOLERANCE_CENTS) ** 2)
    importance = 1 / np.sqrt(n)
    scores = fits @ importance / importance.sum()
    best = np.unravel_index(scores.argmax(), scores.shape)
    weights = (fits[best] ** 2 * importance)[:OWN_PARTIALS]
    cents = offsets[best[0]] + misses[best][:OWN_PARTIALS] @ weights / (weights.sum() + 1e-12)
    score = np.average(fits[best][:OWN_PARTIALS], weights=importance[:OWN_PARTIALS] ** 2)
    is_its = np.abs(misses[best]) < 2 * TOLERANCE_CENTS
    levels_db = np.where(np.abs(misses[best]) < PULL_CENTS, peaks.levels_db[found[best]], -np.inf)
    score *= levels_db[:2].max() > levels_db.max() + FAINT_DB
    beside_db = np.pad(np.maximum(levels_db, peaks.levels_db.min()), 1, mode="edge")
    is_proud = levels_db > (beside_db[:-2] + beside_db[2:]) / 2 + PROUD_DB
    partials_hz = 2 ** (places[best] / 1200)
    return _String(float(cents), float(score), partials_hz, found[best][is_its], is_proud[is_its])


def _fundamental_cents(peaks: _Peaks, string: _String, hz: float) -> float | None:
    cents = peaks.cents - 1200 * math.log2(hz)
    levels_db = np.where(np.abs(cents - string.cents) < PULL_CENTS, peaks.levels_db, -np.inf)
    is_strong = levels_db.max() > peaks.levels_db[string.peaks].max() + STRONG_DB
    return float(cents[levels_db.argmax()]) if is_strong else None


def cents_of(audio: Samples, sample_rate: float, strings_hz: Sequence[float]) -> list[float | None]:
    """None for a string that is not heard within REACH_CENTS of its note."""
    found: list[float | None] = [None] * len(strings_hz)
    peaks, taken_hz = _peaks(audio, sample_rate), np.zeros(1)
    for number in np.argsort(strings_hz) if len(peaks.cents) > 1 else ():
        string = _fit(peaks, hz := strings_hz[number])
        if string.score < LEAST_SCORE or not len(string.peaks):
            continue
        gap_hz = np.abs(taken_hz - string.partials_hz[0]).min()
        is_clear = gap_hz > CLEAR_BINS * sample_rate / len(audio)
        own = _fundamental_cents(peaks, string, hz) if is_clear else None
        found[number] = string.cents if own is None else own
        peaks.weights[string.peaks] *= np.where(string.is_proud, PROUD, SHARED)
        taken_hz = np.concatenate([taken_hz, string.partials_hz])
    return found
