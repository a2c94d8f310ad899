"""Cuts a line into sounds, each with its pitch, its level and how it began."""

from typing import NamedTuple

import numba
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.signal import find_peaks

from plugin_bridge.tracking.clock import HOP, RATE, hertz_of
from training.scenes.simulated import Wave, filtered

# Times are in milliseconds, which is a hop, and levels in dB.
RANGES = {"bass": (23, 67), "guitar": (38, 88)}
RIPPLE_MS = {"bass": 24, "guitar": 12}  # a low note's period
CELLS = 5  # to a semitone
CLEAR, NEARLY_BEST = 0.8, 0.9  # likenesses
LEAST_RISE_DB, DAMPED_DB = 3.0, 13.0
NEARBY_MS, SETTLING_MS, SILENT_MS = 3000, 55, 55
STEP, STEP_MS = 0.6, 12  # in semitones: so quick a move is no bend


class Sound(NamedTuple):
    start: int
    stop: int
    pitch: float  # NaN if it has none
    rise_db: float  # 0 if it had no attack
    peak_db: float  # from the loudest sound nearby


@numba.njit(fastmath=True)
def _likenesses(audio: Wave, lags: Wave) -> Wave:
    """By hop and lag, over a window that is centred on the hop."""
    hops = len(audio) // HOP
    out, shared, power = np.zeros((hops, len(lags))), np.zeros(hops + 1), np.zeros(hops + 1)
    for column, lag in enumerate(lags):
        whole, part = int(lag), lag % 1
        for hop in range(hops - whole // HOP - 2):
            shared[hop + 1], power[hop + 1] = shared[hop], power[hop]
            for n in range(hop * HOP, (hop + 1) * HOP):
                later = (1 - part) * audio[n + whole] + part * audio[n + whole + 1]
                shared[hop + 1] += 2 * audio[n] * later
                power[hop + 1] += audio[n] ** 2 + later**2
        span = max(14, whole // HOP + 1)
        for hop in range(hops - whole // HOP - 2 - span):
            likeness = (shared[hop + span] - shared[hop]) / (power[hop + span] - power[hop] + 1e-9)
            out[hop + (span + whole // HOP) // 2, column] = likeness
    return out


def _pitches(audio: Wave, kind: str) -> Wave:
    """For each hop, the shortest period that repeats about as well as any, or NaN."""
    notes = np.arange(RANGES[kind][0] - 1, RANGES[kind][1] + 1, 1 / CELLS)
    band = filtered(filtered(audio, 2, 2000, "low"), 1, 2 * hertz_of(notes[0]), "high")
    curves = _likenesses(band, np.array([RATE / hertz_of(note) for note in notes]))
    is_top = curves == maximum_filter1d(curves, 4 * CELLS, axis=1)
    is_top[:, -1] = False
    curves *= is_top
    best = curves.max(axis=1, keepdims=True)
    highest = len(notes) - 1 - (curves >= NEARLY_BEST * best)[:, ::-1].argmax(axis=1)
    steady = median_filter(np.where(best[:, 0] > CLEAR, notes[highest], 0), 15)
    return np.where(steady > 0, steady, np.nan)


def _levels_db(audio: Wave) -> Wave:
    peaks = np.abs(audio[: len(audio) // HOP * HOP]).reshape(-1, HOP).max(axis=1)
    return np.asarray(20 * np.log10(peaks + 1e-4))


def _ahead(levels_db: Wave, span: int) -> Wave:
    return np.asarray(sliding_window_view(np.pad(levels_db, (0, span - 1), "edge"), span).max(1))


def _behind(levels_db: Wave, span: int) -> Wave:
    return np.asarray(sliding_window_view(np.pad(levels_db, (span, 0), "edge"), span).max(1))[:-1]


def held_levels_db(audio: Wave, kind: str) -> Wave:
    return _ahead(_levels_db(audio), RIPPLE_MS[kind])


def _attacks(audio: Wave, ripple: int) -> dict[int, float]:
    """The rise at each. The treble shows a pluck of a string that was ringing loudly."""
    whole, bright = _levels_db(audio), _levels_db(filtered(audio, 2, 25_000 / ripple, "high"))
    rises = [_ahead(levels, ripple) - _behind(levels, ripple) for levels in (whole, bright)]
    rise = np.maximum(rises[0], 0.5 * rises[1] * (rises[0] > -2))
    # A finger's touch rises from less, but the pluck after it adds more.
    added = 10 ** (_ahead(whole, ripple) / 20) * (1 - 10 ** (-np.maximum(rise, 0) / 20))
    attacks = {}
    for hop in find_peaks(added * (rise > LEAST_RISE_DB), distance=45)[0]:
        levels = whole if rise[hop] == rises[0][hop] else bright
        ahead = levels[hop : hop + ripple]
        bar = max(ahead.max() - 14, levels[max(0, hop - ripple) : hop].max())
        attacks[int(hop + np.argmax(ahead > bar))] = float(rise[hop])
    return attacks


def _steps(pitches: Wave, attacks: NDArray[np.int64]) -> list[int]:
    """Where another pitch begins, with no attack to account for it."""
    steps: list[int] = []
    last, last_hop = np.nan, 0
    for hop in np.flatnonzero(np.isfinite(pitches)).tolist():
        earlier = pitches[hop - STEP_MS] if np.isfinite(pitches[hop - STEP_MS]) else last
        if not abs(pitches[hop] - earlier) < STEP or hop - last_hop > SILENT_MS:
            at = int(max((hop + last_hop) // 2, hop - 15))
            is_attack = np.any((at - attacks > -25) & (at - attacks < SETTLING_MS))
            if not is_attack and (not steps or at - steps[-1] > 2 * STEP_MS):
                steps.append(at)
        last, last_hop = pitches[hop], hop
    return steps


def sounds_of(audio: Wave, kind: str) -> list[Sound]:
    pitches, ripple = _pitches(audio, kind), RIPPLE_MS[kind]
    attacks, levels_db = _attacks(audio, ripple), held_levels_db(audio, kind)
    nearby_db = np.maximum(maximum_filter1d(levels_db, NEARBY_MS), levels_db.max() - 12)
    starts = sorted([*attacks, *_steps(pitches, np.array(list(attacks)))])
    sounds = []
    for start, following in zip(starts, [*starts[1:], len(pitches)], strict=True):
        levels = levels_db[start : max(start + 1, following - ripple)]
        is_damped = levels < _behind(levels, 50) - DAMPED_DB
        stop = start + int(is_damped.argmax()) if is_damped.any() else following
        heard = pitches[start + 15 : min(stop, start + 130)]
        pitch = (
            float(np.nanmedian(heard)) if np.isfinite(heard).sum() > 0.4 * len(heard) else np.nan
        )
        peak_db = levels[:SETTLING_MS].max() - nearby_db[start]
        sounds.append(Sound(start, stop, pitch, attacks.get(start, 0.0), float(peak_db)))
    return sounds
