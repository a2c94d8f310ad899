"""The built-in synth's voices: a saw and a square through a swept low-pass filter."""

import math

from plugin_bridge.dsp.kernel import Record, Samples, kernel, record
from plugin_bridge.tracking.clock import A4_HZ, A4_NOTE

VOICES = 12
SILENT = 1e-5
LEVEL = 0.3
SLEW_S = 0.003  # of bends and the cutoff, which arrive in steps
FILTER_EVERY = 8  # samples between retunings

CONTROLS = ("shape", "cutoff", "resonance", "sweep", "attack", "decay", "sustain", "release")
_EACH = ("pitch", "target", "velocity", "phase", "level", "envelope", "low", "band")
SYNTH = record(
    *((name, "f8") for name in (*CONTROLS, "sample_rate", "heard_cutoff")),
    *((name, "f8", VOICES) for name in _EACH),
    ("is_held", "u1", VOICES),
)


@kernel
def _saw(phase: float, step: float) -> float:
    """With its edge rounded by a polynomial, against aliasing."""
    out = 2 * phase - 1
    if phase < step:
        return out + (1 - phase / step) ** 2
    return out - (1 + (phase - 1) / step) ** 2 if phase > 1 - step else out


@kernel
def _rate(milliseconds: float, sample_rate: float) -> float:
    return 1 - math.exp(-1000 / (milliseconds * sample_rate))


@kernel
def _play(s: Record, v: int, out: Samples, start: int, stop: int) -> None:
    rise = _rate(s.attack if s.is_held[v] else s.release / 5, s.sample_rate)
    fall, slew = _rate(s.decay, s.sample_rate), FILTER_EVERY / (SLEW_S * s.sample_rate)
    damping, step, g = 2 - 1.9 * s.resonance, 0.0, 0.0
    for n in range(start, stop):
        if (n - start) % FILTER_EVERY == 0:
            s.pitch[v] += slew * (s.target[v] - s.pitch[v])
            hz = A4_HZ * 2 ** ((s.pitch[v] - A4_NOTE) / 12)
            cutoff = max(s.heard_cutoff, hz) * 2 ** (s.sweep * s.velocity[v] * s.envelope[v])
            step = min(0.45, hz / s.sample_rate)
            g = math.tan(math.pi * min(0.45, cutoff / s.sample_rate))
        s.phase[v] = (s.phase[v] + step) % 1
        wave = _saw(s.phase[v], step) - s.shape * _saw((s.phase[v] + 0.5) % 1, step)
        # A state-variable filter with trapezoidal integrators, stable however fast it is swept.
        band = (s.band[v] + g * (wave - s.low[v])) / (1 + g * (g + damping))
        low = s.low[v] + g * band
        s.band[v], s.low[v] = 2 * band - s.band[v], 2 * low - s.low[v]
        s.envelope[v] = max(SILENT, s.envelope[v] * (1 - fall))
        loudness = s.velocity[v] * (s.sustain + (1 - s.sustain) * s.envelope[v])
        s.level[v] += rise * (loudness * s.is_held[v] - s.level[v])
        out[0, n] += LEVEL * s.level[v] * low


@kernel
def render(synth: Record, out: Samples, start: int, stop: int) -> None:
    """Fills `out[0, start:stop]`."""
    share = min(1.0, (stop - start) / (3 * SLEW_S * synth.sample_rate))
    synth.heard_cutoff += share * (synth.cutoff - synth.heard_cutoff)
    for n in range(start, stop):
        out[0, n] = 0
    for v in range(VOICES):
        if synth.is_held[v] or synth.level[v] > SILENT:
            _play(synth, v, out, start, stop)
