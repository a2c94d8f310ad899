"""A string as two rails of travelling waves, with fifth-order Lagrange delays.

One rail runs from the bridge to the nut and one back. Each end reflects and inverts, and the
bridge also takes the losses. Lengths follow the pitch at every sample, so bends are exact.
"""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Samples, Struct, blank

Wave = NDArray[np.float64]
RAIL = 8192  # half a period of the lowest note at the highest rate, and a power of two
TAPS = 6
SCALES = tuple(1 / math.prod(t - o for o in range(TAPS) if o != t) for t in range(TAPS))
TO_NUT, TO_BRIDGE = 0, 1
USUAL_PICKUP_AT, MOST_COILS = 0.13, 4
SENSING_HZ = 12.0  # the rails carry acceleration, and a pickup senses its integral above this


class Waveguide(Struct):
    rails: Annotated[Doubles, 2, RAIL]
    now: int
    at_bridge: Annotated[Doubles, 2]  # the last two waves to arrive
    pluck_at: float  # shares of the length, from the bridge
    coils_at: Annotated[Doubles, MOST_COILS]
    coils: int
    decay: float  # for each sample
    dullness: float
    leak: float
    velocity: float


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
def _read(string: Waveguide, rail: int, delay: float) -> float:
    first, total = _first_tap(delay), 0.0
    for tap in range(TAPS):
        total += _weight(tap, delay - first) * string.rails[rail, (string.now - first - tap) % RAIL]
    return total


@kernel
def _add(string: Waveguide, rail: int, delay: float, value: float) -> None:
    first = _first_tap(delay)
    for tap in range(TAPS):
        string.rails[rail, (string.now - first - tap) % RAIL] += _weight(tap, delay - first) * value


@kernel
def step(string: Waveguide, period: float, push: float) -> float:
    """One sample from the coils, with `push` applied at the plucking point."""
    length = (period - 1) / 2  # the loss filter delays by one sample
    string.now += 1
    string.rails[TO_NUT, string.now % RAIL] = string.rails[TO_BRIDGE, string.now % RAIL] = 0
    arriving = _read(string, TO_BRIDGE, length)
    dulled = (1 - 2 * string.dullness) * string.at_bridge[0] + string.dullness * (
        arriving + string.at_bridge[1]
    )
    string.at_bridge[1], string.at_bridge[0] = string.at_bridge[0], arriving
    string.rails[TO_BRIDGE, string.now % RAIL] = -_read(string, TO_NUT, length)
    string.rails[TO_NUT, string.now % RAIL] = -dulled * string.decay**period
    if push:
        _add(string, TO_NUT, string.pluck_at * length, push)
        _add(string, TO_BRIDGE, (1 - string.pluck_at) * length, push)
    sensed = 0.0
    for coil in range(string.coils):
        sensed += _read(string, TO_NUT, string.coils_at[coil] * length)
        sensed += _read(string, TO_BRIDGE, (1 - string.coils_at[coil]) * length)
    string.velocity = string.leak * string.velocity + sensed / string.coils
    return float(string.velocity)


@kernel
def _ring(string: Waveguide, periods: Wave, pushes: Wave, out: Wave) -> None:
    for n in range(len(out)):
        out[n] = step(string, periods[n], pushes[n])


@kernel
def add_to(string: Waveguide, period: float, pushes: Wave, out: Samples) -> None:
    for n in range(len(out)):
        out[n] += step(string, period, pushes[n] if n < len(pushes) else 0.0)


def make(
    sample_rate: float,
    pluck_at: float,
    pickup_at: float | Sequence[float],
    decay_s: float,
    dullness: float,
) -> Waveguide:
    """`pickup_at` is the place of one coil, or those of several that are mixed evenly."""
    string, coils_at = blank(Waveguide), np.atleast_1d(pickup_at)
    string.pluck_at, string.coils, string.dullness = pluck_at, len(coils_at), dullness
    string.coils_at[: len(coils_at)] = coils_at
    string.decay = np.exp(-1 / (decay_s * sample_rate))
    string.leak = np.exp(-2 * np.pi * SENSING_HZ / sample_rate)
    return string


def ring(
    pitches_hz: Wave,
    excitation: Wave,
    sample_rate: float,
    *,
    pluck_at: float = 0.2,
    pickup_at: float | Sequence[float] = USUAL_PICKUP_AT,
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
