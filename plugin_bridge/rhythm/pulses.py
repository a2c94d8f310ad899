"""The pulses that a take's strokes could be counted in: steady ones, and ones that drift.

A pulse says how fast the beats go by, and not yet where they fall.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solveh_banded

from plugin_bridge.dsp.records import Doubles
from plugin_bridge.rhythm.strokes import Strokes

SLOWEST_HZ, FASTEST_HZ = 48 / 60, 220 / 60
DIVISIONS = np.array([1, 2, 3, 4])
WORTHS = np.array([0.6, 0.8, 0.5, 0.6])  # of lying on each division of the beat
MOST_STEADY, MOST_DRIFTING = 7, 4
APART = 0.04  # rates that are closer than this share are one
TRAIN_HZ, PADDING = 100, 16  # of the spectrum that finds steady rates

STEP_S, RATE_STEP, PHASES = 1.0, 0.008, 48  # of the search for drifting ones
CHANGES = np.arange(-3, 4)  # in steps of rate, from one second to the next
CHANGE_COST = 0.3
STIFFNESS = 8.0  # the ratio of a player's looseness to their change of tempo in a step, squared
AS_GOOD_AS_STEADY_S = 0.02


class Pulse(NamedTuple):
    times_s: Doubles  # two if it is steady, and they reach past the strokes
    beats: Doubles

    @property
    def is_steady(self) -> bool:
        return len(self.times_s) == 2

    @property
    def rate_hz(self) -> float:
        return float(np.ptp(self.beats) / np.ptp(self.times_s))

    @property
    def wander_s(self) -> float:
        """How far it typically is from the nearest steady pulse."""
        line = np.polyval(np.polyfit(self.times_s, self.beats, 1), self.times_s)
        return float(np.std(self.beats - line) / self.rate_hz)

    def at(self, times_s: Doubles) -> Doubles:
        return np.asarray(np.interp(times_s, self.times_s, self.beats))


def steady(strokes: Strokes, rate_hz: float) -> Pulse:
    ends_s = strokes.times_s[[0, -1]] + (-STEP_S, STEP_S)
    return Pulse(ends_s, ends_s * rate_hz)


def turns(beats: Doubles, stresses: Doubles) -> Doubles:
    """For each division of the beat, the strokes' mean place in it, as a complex number."""
    return np.asarray(np.exp(2j * np.pi * np.outer(DIVISIONS, beats)) @ stresses / stresses.sum())


def _best_apart(rates_hz: Doubles, scores: Doubles, most: int) -> list[int]:
    left, best = scores.copy(), list[int]()
    while len(best) < most and np.isfinite(left.max()):
        best.append(int(np.argmax(left)))
        left[np.abs(np.log(rates_hz / rates_hz[best[-1]])) < APART] = -np.inf
    return best


def steady_pulses(strokes: Strokes) -> list[Pulse]:
    frames = np.round((strokes.times_s - strokes.times_s[0]) * TRAIN_HZ).astype(int)
    train = np.bincount(frames, strokes.stresses).astype(np.float32)
    size = 1 << int(PADDING * max(len(train), TRAIN_HZ)).bit_length() - 1
    power = np.abs(np.fft.rfft(train, size)) ** 2
    bins = np.arange(int(SLOWEST_HZ * size / TRAIN_HZ), int(FASTEST_HZ * size / TRAIN_HZ))
    rates_hz, fits = bins * TRAIN_HZ / size, WORTHS @ power[np.outer(DIVISIONS, bins)]
    return [steady(strokes, rates_hz[n]) for n in _best_apart(rates_hz, fits, MOST_STEADY)]


def _paths(strokes: Strokes, rates_hz: Doubles, times_s: Doubles) -> list[Doubles]:
    """The likeliest courses of rate and phase, as the beats that have gone by at `times_s`."""
    rows, phases = np.arange(len(rates_hz)), np.arange(PHASES)
    before = np.clip(rows - CHANGES[:, None], 0, len(rows) - 1)
    advances = np.round((rates_hz + rates_hz[before]) / 2 * STEP_S * PHASES).astype(int)
    sources = before[..., None] * PHASES + (phases - advances[..., None]) % PHASES
    costs = (CHANGE_COST * CHANGES**2).astype(np.float32)[:, None, None]
    waves = WORTHS[:, None] * np.exp(2j * np.pi * np.outer(DIVISIONS, phases / PHASES))
    edges = np.searchsorted(strokes.times_s, np.append(times_s, np.inf) - STEP_S / 2)
    scores, stresses = np.zeros((len(rows), PHASES), np.float32), strokes.stresses
    choices = np.zeros((len(times_s), *scores.shape), np.int8)
    for step, at_s in enumerate(times_s):
        ways = scores.ravel()[sources] - costs
        choices[step], scores = ways.argmax(axis=0), ways.max(axis=0)
        own = slice(edges[step], edges[step + 1])
        angles = np.outer(rates_hz, DIVISIONS)[..., None] * (strokes.times_s[own] - at_s)
        scores += (np.exp(2j * np.pi * angles) @ stresses[own] @ waves).real
    paths = []
    for row in _best_apart(rates_hz, scores.max(axis=1), len(rows)):
        phase = int(scores[row].argmax())
        beats = [phase]
        for chosen in choices[:0:-1]:
            change = chosen[row, phase]
            beats.append(beats[-1] - advances[change, row])
            row, phase = divmod(sources[change, row, phase], PHASES)
        paths.append(np.array(beats[::-1]) / PHASES)
    # Many differ only in their last moments.
    lengths, ranks = np.ptp(paths, axis=1), -np.arange(len(paths), dtype=float)
    return [paths[n] for n in _best_apart(lengths, ranks, MOST_DRIFTING)]


def _smoothed(rough: Pulse, strokes: Strokes) -> Pulse:
    """The curve that bends least, and passes near each stroke's line of the grid."""
    played, stresses, size = rough.at(strokes.times_s), strokes.stresses, len(rough.beats)
    _, halves, thirds, quarters = turns(played, stresses).real
    parts = 3 if thirds > max(halves, quarters) else 4
    places = (strokes.times_s - rough.times_s[0]) / STEP_S
    left, right_share = places.astype(int), places % 1
    left_share, lines = 1 - right_share, np.round(played * parts) / parts
    weights = stresses * np.cos(np.pi * parts * (played - lines)) ** 2
    bands, inner = np.zeros((3, size)), np.full(size - 2, STIFFNESS)
    bands[0] = np.convolve(inner, [1, 4, 1]) + 0.01
    bands[1, :-1], bands[2, :-2] = np.convolve(inner, [-2, -2]), inner
    bands[1] += np.bincount(left, weights * left_share * right_share, size)
    pulls = 0.01 * rough.beats  # which holds the curve where nothing is played
    for knots, shares in ((left, left_share), (left + 1, right_share)):
        bands[0] += np.bincount(knots, weights * shares**2, size)
        pulls += np.bincount(knots, weights * shares * lines, size)
    return Pulse(rough.times_s, solveh_banded(bands, pulls, lower=True))


def drifting_pulses(strokes: Strokes) -> list[Pulse]:
    rates_hz = np.exp(np.arange(np.log(SLOWEST_HZ), np.log(FASTEST_HZ), RATE_STEP))
    times_s = np.arange(strokes.times_s[0] - STEP_S, strokes.times_s[-1] + 2 * STEP_S, STEP_S)
    paths = _paths(strokes, rates_hz, times_s)
    pulses = [_smoothed(Pulse(times_s, beats), strokes) for beats in paths]
    return [pulse for pulse in pulses if pulse.wander_s > AS_GOOD_AS_STEADY_S]


def pulses_of(strokes: Strokes) -> list[Pulse]:
    return steady_pulses(strokes) + drifting_pulses(strokes)
