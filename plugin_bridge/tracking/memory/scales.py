"""Brings levels, times and chances to figures of about -1 to 1."""

import math

from plugin_bridge.dsp.envelope import FLOOR
from plugin_bridge.dsp.kernel import kernel


@kernel
def within(value: float, limit: float) -> float:
    return min(limit, max(-limit, value))


@kernel
def under(level: float, reference: float) -> float:
    """1 at the reference, and 0 at 20 dB under it."""
    return within(1 + math.log10((level + FLOOR) / (reference + FLOOR)), 2.5)


@kernel
def change(level: float, earlier: float) -> float:
    """1 for a rise of 9 dB."""
    return within(math.log((level + FLOOR) / (earlier + FLOOR)), 2.5)


@kernel
def time(hops: int) -> float:
    return min(1.5, math.log((max(hops, 0) + 8) / 100) / 2)


@kernel
def odds(chance: float, against: float) -> float:
    return math.log((chance + 2e-5) / (max(against, 0.0) + 2e-5)) / 4


@kernel
def height(note: float) -> float:
    return (note - 52) / 20
