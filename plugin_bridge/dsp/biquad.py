"""First- and second-order filters by the bilinear transform.

They are designed here because importing scipy.signal would add a second to every start.
"""

import math

from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.records import Struct


class Coefficients(Struct):
    b0: float
    b1: float
    b2: float
    a1: float
    a2: float


class FilterMemory(Struct):
    x1: float
    x2: float
    y1: float
    y2: float


BUTTERWORTH_Q = math.sqrt(0.5)
SILENCE = 1e-15  # flushed to zero, so that a decaying filter never reaches slow denormals

Design = tuple[float, float, float, float, float]  # b0, b1, b2, a1, a2
Past = tuple[float, float, float, float]  # x1, x2, y1, y2
OUTPUT = 2


@setting
def _poles(cutoff_hz: float, sample_rate: float, q: float) -> tuple[float, float, float, float]:
    k = math.tan(math.pi * cutoff_hz / sample_rate)
    scale = 1 / (1 + k / q + k * k)
    return k, scale, 2 * (k * k - 1) * scale, (1 - k / q + k * k) * scale


@setting
def low_pass(cutoff_hz: float, sample_rate: float, q: float = BUTTERWORTH_Q) -> Design:
    k, scale, a1, a2 = _poles(cutoff_hz, sample_rate, q)
    return k * k * scale, 2 * k * k * scale, k * k * scale, a1, a2


def high_pass(cutoff_hz: float, sample_rate: float, q: float = BUTTERWORTH_Q) -> Design:
    _, scale, a1, a2 = _poles(cutoff_hz, sample_rate, q)
    return scale, -2 * scale, scale, a1, a2


@setting
def gentle_high_pass(cutoff_hz: float, sample_rate: float) -> Design:
    """6 dB an octave: it does not ring, so a note's first period keeps the shape of the next."""
    k = math.tan(math.pi * cutoff_hz / sample_rate)
    return 1 / (1 + k), -1 / (1 + k), 0.0, (k - 1) / (k + 1), 0.0


@setting
def assign(coefficients: Coefficients, design: Design) -> None:
    coefficients.b0, coefficients.b1, coefficients.b2, coefficients.a1, coefficients.a2 = design


@kernel
def recall(memory: FilterMemory) -> Past:
    """For a loop of `advance`, which then keeps it in registers."""
    return memory.x1, memory.x2, memory.y1, memory.y2


@kernel
def advance(coefficients: Coefficients, past: Past, sample: float) -> Past:
    """The output is at OUTPUT."""
    x1, x2, y1, y2 = past
    forward = coefficients.b0 * sample + coefficients.b1 * x1 + coefficients.b2 * x2
    return sample, x1, forward - coefficients.a2 * y2 - coefficients.a1 * y1, y1


@kernel
def keep(memory: FilterMemory, past: Past) -> None:
    memory.x1, memory.x2, memory.y1, memory.y2 = past
    if abs(past[2]) + abs(past[3]) < SILENCE:
        memory.y1 = memory.y2 = 0.0


@kernel
def step(coefficients: Coefficients, memory: FilterMemory, sample: float) -> float:
    past = advance(coefficients, recall(memory), sample)
    keep(memory, past)
    return past[OUTPUT]
