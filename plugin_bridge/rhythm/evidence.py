"""What the network is told of each stroke, with time counted in the beats of one pulse.

Nothing here depends on the key, or on where the beats fall.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from plugin_bridge.dsp.records import Doubles, Samples
from plugin_bridge.rhythm.pulses import Pulse, turns
from plugin_bridge.rhythm.strokes import Strokes

GAPS = np.log2([1 / 4, 1 / 3, 1 / 2, 3 / 4, 1, 3 / 2, 2, 4])  # the usual ones, in beats
SPANS, LAGS = (1, 2, 4), (1, 2, 3, 4, 6, 8)  # in beats
NEAR = 0.07  # in beats
MOST_STROKES = 130  # that the network has learned from. A longer take counts as that long
OF_A_STROKE, OF_A_PULSE = 72, 10


class Evidence(NamedTuple):
    """For several pulses."""

    beats: Doubles  # by pulse and stroke
    strokes: Samples  # by pulse, stroke and figure
    pulses: Samples  # by pulse and figure


def _moved(values: Doubles, by: int) -> Doubles:
    return values[np.clip(np.arange(len(values)) + by, 0, len(values) - 1)]


def _alike(first: Doubles, second: Doubles) -> Doubles:
    sizes = np.sqrt((first**2).sum(axis=1) * (second**2).sum(axis=1))
    return np.asarray((first * second).sum(axis=1) / (sizes + 1e-9))


def _timeless(strokes: Strokes) -> Iterator[Doubles]:
    lowest, highest, counts = (c.astype(float) for c in strokes[3:5] + strokes[2:3])
    whole, order = strokes.chroma.sum(axis=0), np.arange(len(counts))
    triads = whole + np.roll(whole, -7) + np.maximum(np.roll(whole, -3), np.roll(whole, -4)) / 2
    degrees = (strokes.lowest - np.argmax(triads)) % 12
    yield from (order == 0, order == 1, order == order[-1], degrees == 0, degrees == 7)
    yield whole[strokes.lowest % 12] / whole.max()
    yield np.log(counts)
    yield np.full(len(counts), np.log(counts.mean()))
    yield np.tanh((lowest - lowest.mean()) / 8)
    yield np.tanh((highest - highest.mean()) / 8)
    for by in (-1, 1):
        step = lowest - _moved(lowest, by)
        yield from (np.tanh(step / 6), step == 0, np.abs(step) == 1, np.abs(step) == 2)
        yield np.log(counts / _moved(counts, by))
        yield _alike(strokes.chroma, _moved(strokes.chroma, by))


def _rhythm(strokes: Strokes, beats: Doubles, rate_hz: float) -> Iterator[Doubles]:
    gaps = np.log2(np.clip(np.diff(beats, prepend=-np.inf, append=np.inf), 1 / 8, 4))
    before, after = gaps[:-1], gaps[1:]
    for gap in (before, after):
        yield from np.exp(-(((gap - GAPS[:, None]) / 0.3) ** 2))
    yield from (before / 2, after / 2, _moved(before, -1) / 2, _moved(after, 1) / 2)
    length = np.log2(np.clip(strokes.lengths_s * rate_hz, 1 / 8, 4))
    yield from (length / 2, np.tanh(length - after), np.tanh(_moved(length - after, -1)))
    yield np.full(len(beats), np.log2(rate_hz / 2))


def _harmony(strokes: Strokes, beats: Doubles) -> Iterator[Doubles]:
    """Chords change on strong beats, over a low note that belongs to what follows."""
    own, depths = np.arange(len(beats)), 2.0 ** ((strokes.lowest.min() - strokes.lowest) / 4)
    bass = np.eye(12)[strokes.lowest % 12] * depths[:, None]
    sums = np.cumsum(np.pad([strokes.chroma, bass], ((0, 0), (1, 0), (0, 0))), axis=1)
    for span in SPANS:
        first, stop = np.searchsorted(beats, [beats - span - NEAR, beats + span - NEAR])
        past, coming = sums[:, own] - sums[:, first], sums[:, stop] - sums[:, own]
        yield from map(_alike, past, coming)
        yield from (_alike(strokes.chroma, past[0]), _alike(strokes.chroma, coming[0]))
        yield depths / (past[1] + coming[1]).sum(axis=1).clip(min=depths)


def _recurrence(strokes: Strokes, beats: Doubles) -> Iterator[Doubles]:
    """A rhythm comes round again after a bar."""
    middles, stresses = (beats[1:] + beats[:-1]) / 2, strokes.stresses
    for lag in LAGS:
        others = np.searchsorted(middles, beats + lag)
        is_there = np.exp(-(((beats[others] - beats - lag) / (1.5 * NEAR)) ** 2))
        unlike = np.abs(strokes.lowest - strokes.lowest[others]) / 6
        yield is_there * np.exp(-unlike - 2 * np.abs(stresses - stresses[others]))
        if lag < 6:
            yield is_there
    yield np.full(len(beats), np.log(len(beats) / (np.ptp(beats) + 1)))


def _summary(strokes: Strokes, pulse: Pulse, beats: Doubles) -> list[float]:
    fits = np.abs(turns(beats, strokes.stresses))
    plain = np.abs(turns(strokes.times_s * pulse.rate_hz, strokes.stresses))
    sizes = [
        np.log2(pulse.rate_hz / 2),
        np.log(min(len(beats), MOST_STROKES) / 64),
        np.log1p(10 * pulse.wander_s),
    ]
    return [*(2 * fits), *np.clip(sizes, -2, 2), pulse.is_steady, fits.max(), plain.max()]


def evidence_of(strokes: Strokes, pulses: list[Pulse]) -> Evidence:
    counted, timeless = [pulse.at(strokes.times_s) for pulse in pulses], list(_timeless(strokes))
    figures = np.empty((len(pulses), len(strokes.times_s), OF_A_STROKE), np.float32)
    for own, pulse, beats in zip(figures, pulses, counted, strict=True):
        timed = *_rhythm(strokes, beats, pulse.rate_hz), *_harmony(strokes, beats)
        own.T[:] = [*timeless, *timed, *_recurrence(strokes, beats)]
    summaries = [_summary(strokes, *pair) for pair in zip(pulses, counted, strict=True)]
    return Evidence(np.array(counted), figures, np.array(summaries, np.float32))
