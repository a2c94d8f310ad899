"""The filter bank that chords are heard through, and the figures it gives at each frame."""

import math
from typing import Annotated

from plugin_bridge.dsp import cascade, lanes
from plugin_bridge.dsp.cascade import Chains, Poles
from plugin_bridge.dsp.envelope import retention
from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.lanes import QUAD, WIDE, Vector
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.tracking.clock import HOP, RATE, hertz_of

FRAME_HOPS = 8
NOTES = 54  # B1 to E6, or as many from a lower first note
USUAL_FIRST_NOTE = 35
ROWS_BELOW, ROWS = 6, 84  # a row is a semitone: from under the first note to over 5 kHz
BINS = ROWS * QUAD
FIGURES = 12
# A slow chain forgets in 16 ms, or in 16 periods, so that no high partial falls between two bins.
SLOW_S, SLOW_PERIODS, QUICK_SHARE = 0.016, 16.0, 0.31
TILT, TILT_GAIN = 0.93, 8.0  # 6 dB an octave from 280 Hz, or the low partials leak over the high
LOUDEST_RETENTION = retention(1.5, RATE / HOP / FRAME_HOPS)
FAINTEST = 1e-3  # the figures are scaled to the loudest recent partial, or to this
FLOOR = 1e-3  # of that partial: ratios between weaker ones mean nothing


class BankTuning(Struct):
    quick: Annotated[Poles, BINS]
    slow: Annotated[Poles, BINS]
    first: int


class Bank(Struct):
    quick: Annotated[Chains, BINS]
    slow: Annotated[Chains, BINS]
    planes: Annotated[Samples, FIGURES, BINS]
    figures: Annotated[Samples, ROWS, FIGURES * QUAD]  # each from 0 to about 1
    tilted: Annotated[Samples, HOP]
    previous: float
    loudest: float


@setting
def first_note(lowest: int, highest: int) -> int:
    return min(lowest, max(USUAL_FIRST_NOTE, highest + 1 - NOTES))


@setting
def tune(tuning: BankTuning, first: int) -> None:
    slow, quick, tuning.first = tuning.slow, tuning.quick, first
    for n in range(BINS):
        hz = hertz_of(first - ROWS_BELOW + (n - 1.5) / QUAD)
        slow_s = 1 / math.sqrt(math.pow(SLOW_S, -2.0) + math.pow(hz / SLOW_PERIODS, 2.0))
        cascade.tune(slow, n, hz, slow_s, RATE)
        cascade.tune(quick, n, hz, QUICK_SHARE * slow_s, RATE)


@kernel
def hear_hop(bank: Bank, tuning: BankTuning, hop: Samples) -> None:
    for n in range(HOP):
        bank.tilted[n] = TILT_GAIN * (hop[n] - TILT * bank.previous)
        bank.previous = hop[n]
    cascade.excite(bank.quick, tuning.quick, bank.tilted)
    cascade.excite(bank.slow, tuning.slow, bank.tilted)


@kernel
def _size(z: Vector) -> Vector:
    return lanes.root(z[0] * z[0] + z[1] * z[1])


@kernel
def _loudness(size: Vector, scale: Vector) -> Vector:
    return lanes.root(lanes.root(size * scale))


@kernel
def _rise(now: Vector, before: Vector, floor: Vector) -> Vector:
    return (_size(now) + floor) / (_size(now) + _size(before) + floor + floor)


@kernel
def _sharpness(one: Vector, following: Vector, floor: Vector) -> Vector:
    """Over a half where the partial lies above the bin."""
    cross = one[1] * following[0] - one[0] * following[1]
    return (cross / (_size(one) * _size(following) + floor * floor) + lanes.fill(1)) * lanes.fill(
        0.5
    )


@kernel
def _surprise(a: Vector, b: Vector, c: Vector, floor: Vector) -> Vector:
    """How far the first of three stages is from what the two after it foretell."""
    real = a[0] * c[0] - a[1] * c[1] - b[0] * b[0] + b[1] * b[1]
    imag = a[0] * c[1] + a[1] * c[0] - (b[0] + b[0]) * b[1]
    return _size((real, imag)) / (_size(b) + _size(c) + floor)


@kernel
def _measure(bank: Bank, tuning: BankTuning, at: int) -> None:
    scale, floor = lanes.fill(1 / bank.loudest), lanes.fill(FLOOR * bank.loudest)
    quick, slow = (bank.quick, tuning.quick), (bank.slow, tuning.slow)
    q2, q3 = cascade.phasors(*quick, 1, at), cascade.phasors(*quick, 2, at)
    q4, s1 = cascade.phasors(*quick, 3, at), cascade.phasors(*slow, 0, at)
    s2, s3 = cascade.phasors(*slow, 1, at), cascade.phasors(*slow, 2, at)
    s4 = cascade.phasors(*slow, 3, at)
    figures = (
        _loudness(_size(q2), scale),
        _loudness(_size(s1), scale),
        _loudness(_size(s2), scale),
        _loudness(_size(s4), scale),
        _rise(q2, q3, floor),
        _rise(q4, s3, floor),
        _rise(s2, s3, floor),
        _sharpness(q2, q3, floor),
        _sharpness(s1, s2, floor),
        _sharpness(s3, s4, floor),
        _loudness(_surprise(s1, s2, s3, floor), scale),
        _loudness(_surprise(s2, s3, s4, floor), scale),
    )
    for plane, figure in enumerate(figures):
        lanes.store(bank.planes, plane * BINS + at, min(figure, lanes.fill(1)))


@kernel
def take_frame(bank: Bank, tuning: BankTuning) -> None:
    """Fill `bank.figures`. Call once in FRAME_HOPS."""
    highest = lanes.fill(FAINTEST)
    for group in range(BINS // WIDE):
        highest = max(highest, _size(cascade.phasors(bank.quick, tuning.quick, 1, group * WIDE)))
    bank.loudest = max(bank.loudest * LOUDEST_RETENTION, lanes.greatest(highest))
    for group in range(BINS // WIDE):
        _measure(bank, tuning, group * WIDE)
    for row in range(ROWS):
        for plane in range(FIGURES):
            four = lanes.load_quad(bank.planes, plane * BINS + row * QUAD)
            lanes.store(bank.figures, (row * FIGURES + plane) * QUAD, four)


@kernel
def level(bank: Bank) -> float:
    """The scale of the figures, from 0 at FAINTEST to 1 at full scale."""
    return min(1.0, 1 - math.log(bank.loudest) / math.log(FAINTEST))


@kernel
def silence(bank: Bank) -> None:
    cascade.silence(bank.quick)
    cascade.silence(bank.slow)
    bank.loudest = 0
