"""A two-pole low-pass filter with trapezoidal integrators, stable however fast it is swept."""

import math

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct


class LowPass(Struct):
    low: float
    band: float


@kernel
def tuning(cutoff_hz: float, sample_rate: float) -> float:
    return math.tan(math.pi * min(0.45, cutoff_hz / sample_rate))


@kernel
def low_pass(state: LowPass, sample: float, tuned: float, damping: float) -> float:
    band = (state.band + tuned * (sample - state.low)) / (1 + tuned * (tuned + damping))
    low = state.low + tuned * band
    state.band, state.low = 2 * band - state.band, 2 * low - state.low
    return low
