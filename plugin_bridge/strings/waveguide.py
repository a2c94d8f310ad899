"""A string as two rails of travelling waves, with fifth-order Lagrange delays.

One rail runs from the bridge to the nut and one back. Each end reflects and inverts, and the
bridge also takes the losses. Lengths follow the pitch at every sample, so bends are exact.
"""

import math

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.kernel import Record, Samples, blank, kernel, record

Wave = NDArray[np.float64]
RAIL = 8192  # half a period of the lowest note at the highest rate, and a power of two
TAPS = 6
SCALES = tuple(1 / math.prod(t - o for o in range(TAPS) if o != t) for t in range(TAPS))
TO_NUT, TO_BRIDGE = 0, 1
USUAL_PICKUP_AT = 0.13
SENSING_HZ = 12.0  # the rails carry acceleration, and a pickup senses its integral above this

STRING = record(
    ("rails", "f8", (2, RAIL)),
    ("now", "i8"),
    ("at_bridge", "f8", 2),  # the last two waves to arrive
    ("pluck_at", "f8"),  # shares of the length, from the bridge
    ("pickup_at", "f8"),
    ("decay", "f8"),  # for each sample
    ("dullness", "f8"),
    ("leak", "f8"),
    ("velocity", "f8"),
)


@kernel
def _first_tap(delay: float) -> int:
    return max(0, int(delay) - TAPS // 2 + 1)


@kernel
def _weight(tap: int, place: float) -> float:
    weight = SCALES[tap]
    for other in range(TAPS):
        weight *= 1.0 if other == tap else place - other
    return weight


@kernel
def _read(string: Record, rail: int, delay: float) -> float:
    first, total = _first_tap(delay), 0.0
    for tap in range(TAPS):
        total += _weight(tap, delay - first) * string.rails[rail, (string.now - first - tap) % RAIL]
    return total


@kernel
def _add(string: Record, rail: int, delay: float, value: float) -> None:
    first = _first_tap(delay)
    for tap in range(TAPS):
        string.rails[rail, (string.now - first - tap) % RAIL] += _weight(tap, delay - first) * value


@kernel
def step(string: Record, period: float, push: float) -> float:
    """One sample at the pickup, with `push` applied at the plucking point."""
    s, length = string, (period - 1) / 2  # the loss filter delays by one sample
    s.now += 1
    s.rails[TO_NUT, s.now % RAIL] = s.rails[TO_BRIDGE, s.now % RAIL] = 0
    arriving = _read(s, TO_BRIDGE, length)
    dulled = (1 - 2 * s.dullness) * s.at_bridge[0] + s.dullness * (arriving + s.at_bridge[1])
    s.at_bridge[1], s.at_bridge[0] = s.at_bridge[0], arriving
    s.rails[TO_BRIDGE, s.now % RAIL] = -_read(s, TO_NUT, length)
    s.rails[TO_NUT, s.now % RAIL] = -dulled * s.decay**period
    if push:
        _add(s, TO_NUT, s.pluck_at * length, push)
        _add(s, TO_BRIDGE, (1 - s.pluck_at) * length, push)
    sensed = _read(s, TO_NUT, s.pickup_at * length) + _read(
        s, TO_BRIDGE, (1 - s.pickup_at) * length
    )
    s.velocity = s.leak * s.velocity + sensed
    return float(s.velocity)


@kernel
def _ring(string: Record, periods: Wave, pushes: Wave, out: Wave) -> None:
    for n in range(len(out)):
        out[n] = step(string, periods[n], pushes[n])


@kernel
def add_to(string: Record, period: float, pushes: Wave, out: Samples) -> None:
    for n in range(len(out)):
        out[n] += step(string, period, pushes[n] if n < len(pushes) else 0.0)


def make(
    sample_rate: float, pluck_at: float, pickup_at: float, decay_s: float, dullness: float
) -> Record:
    string = blank(STRING)
    string["pluck_at"], string["pickup_at"], string["dullness"] = pluck_at, pickup_at, dullness
    string["decay"] = np.exp(-1 / (decay_s * sample_rate))
    string["leak"] = np.exp(-2 * np.pi * SENSING_HZ / sample_rate)
    return string


def ring(
    pitches_hz: Wave,
    excitation: Wave,
    sample_rate: float,
    *,
    pluck_at: float = 0.2,
    pickup_at: float = USUAL_PICKUP_AT,
    decay_s: float = 1.2,
    dullness: float = 0.2,
) -> Wave:
    """One sample for each of `pitches_hz`. `dullness` runs from 0 to 0.25."""
    string, out = (
        make(sample_rate, pluck_at, pickup_at, decay_s, dullness),
        np.empty(len(pitches_hz)),
    )
    pushes = np.zeros(len(out))
    pushes[: len(excitation)] = excitation[: len(out)]
    _ring(string, sample_rate / pitches_hz, pushes, out)
    return out
