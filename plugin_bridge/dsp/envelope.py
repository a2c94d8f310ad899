"""A peak follower that rises at once and sinks slowly toward its input, and decibels."""

import math

from plugin_bridge.dsp.kernel import kernel, setting

FLOOR = 1e-9


@setting
def retention(time_constant_s: float, rate_hz: float) -> float:
    """The share of its value that an exponential decay keeps at each step."""
    return math.exp(-1 / (time_constant_s * rate_hz))


@setting
def from_db(level_db: float) -> float:
    return math.pow(10, level_db / 20)


@kernel
def to_db(amplitude: float) -> float:
    return 20 * math.log10(amplitude + FLOOR)


@kernel
def follow(level: float, magnitude: float, retained: float) -> float:
    return max(magnitude, magnitude + (level - magnitude) * retained)
