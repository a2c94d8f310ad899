"""First- and second-order filters by the bilinear transform.

They are designed here because importing scipy.signal would add a second to every start.
"""

import math

from plugin_bridge.dsp.kernel import Record, kernel, record, setting

COEFFICIENTS = record(("b0", "f8"), ("b1", "f8"), ("b2", "f8"), ("a1", "f8"), ("a2", "f8"))
MEMORY = record(("x1", "f8"), ("x2", "f8"), ("y1", "f8"), ("y2", "f8"))
BUTTERWORTH_Q = math.sqrt(0.5)
SILENCE = 1e-15  # flushed to zero, so that a decaying filter never reaches slow denormals

Coefficients = tuple[float, float, float, float, float]


@setting
def _poles(cutoff_hz: float, sample_rate: float, q: float) -> tuple[float, float, float, float]:
    k = math.tan(math.pi * cutoff_hz / sample_rate)
    scale = 1 / (1 + k / q + k * k)
    return k, scale, 2 * (k * k - 1) * scale, (1 - k / q + k * k) * scale


@setting
def low_pass(cutoff_hz: float, sample_rate: float, q: float = BUTTERWORTH_Q) -> Coefficients:
    k, scale, a1, a2 = _poles(cutoff_hz, sample_rate, q)
    return k * k * scale, 2 * k * k * scale, k * k * scale, a1, a2


def high_pass(cutoff_hz: float, sample_rate: float, q: float = BUTTERWORTH_Q) -> Coefficients:
    _, scale, a1, a2 = _poles(cutoff_hz, sample_rate, q)
    return scale, -2 * scale, scale, a1, a2


def gentle_high_pass(cutoff_hz: float, sample_rate: float) -> Coefficients:
    """6 dB an octave: it does not ring, so a note's first period keeps the shape of the next."""
    k = math.tan(math.pi * cutoff_hz / sample_rate)
    return 1 / (1 + k), -1 / (1 + k), 0.0, (k - 1) / (k + 1), 0.0


@kernel
def step(c: Record, memory: Record, sample: float) -> float:
    out: float = c.b0 * sample + c.b1 * memory.x1 + c.b2 * memory.x2 - c.a2 * memory.y2
    out -= c.a1 * memory.y1
    if abs(out) < SILENCE:
        out = 0.0
    memory.x2, memory.x1 = memory.x1, sample
    memory.y2, memory.y1 = memory.y1, out
    return out
