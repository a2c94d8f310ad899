"""The built-in synth's voices: a saw and a square through a swept low-pass filter."""

import math
from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Flags, Samples, Struct
from plugin_bridge.tracking.clock import A4_HZ, A4_NOTE

VOICES = 12
SILENT = 1e-5
LEVEL = 0.3
SLEW_S = 0.003  # of bends and the cutoff, which arrive in steps
FILTER_EVERY = 8  # samples between retunings


class SynthState(Struct):
    squareness: float
    cutoff: float
    resonance: float
    sweep: float
    attack: float
    decay: float
    sustain: float
    release: float
    sample_rate: float
    heard_cutoff: float
    pitch: Annotated[Doubles, VOICES]
    target: Annotated[Doubles, VOICES]
    velocity: Annotated[Doubles, VOICES]
    phase: Annotated[Doubles, VOICES]
    level: Annotated[Doubles, VOICES]
    envelope: Annotated[Doubles, VOICES]
    low: Annotated[Doubles, VOICES]
    band: Annotated[Doubles, VOICES]
    is_held: Annotated[Flags, VOICES]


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
def _play(synth: SynthState, voice: int, out: Samples, start: int, stop: int) -> None:
    rise = _rate(synth.attack if synth.is_held[voice] else synth.release / 5, synth.sample_rate)
    fall, slew = _rate(synth.decay, synth.sample_rate), FILTER_EVERY / (SLEW_S * synth.sample_rate)
    damping, step, g = 2 - 1.9 * synth.resonance, 0.0, 0.0
    for n in range(start, stop):
        if (n - start) % FILTER_EVERY == 0:
            synth.pitch[voice] += slew * (synth.target[voice] - synth.pitch[voice])
            hz = A4_HZ * 2 ** ((synth.pitch[voice] - A4_NOTE) / 12)
            cutoff = max(synth.heard_cutoff, hz) * 2 ** (
                synth.sweep * synth.velocity[voice] * synth.envelope[voice]
            )
            step = min(0.45, hz / synth.sample_rate)
            g = math.tan(math.pi * min(0.45, cutoff / synth.sample_rate))
        synth.phase[voice] = (synth.phase[voice] + step) % 1
        wave = _saw(synth.phase[voice], step) - synth.squareness * _saw(
            (synth.phase[voice] + 0.5) % 1, step
        )
        # A state-variable filter with trapezoidal integrators, stable however fast it is swept.
        band = (synth.band[voice] + g * (wave - synth.low[voice])) / (1 + g * (g + damping))
        low = synth.low[voice] + g * band
        synth.band[voice], synth.low[voice] = (
            2 * band - synth.band[voice],
            2 * low - synth.low[voice],
        )
        synth.envelope[voice] = max(SILENT, synth.envelope[voice] * (1 - fall))
        loudness = synth.velocity[voice] * (
            synth.sustain + (1 - synth.sustain) * synth.envelope[voice]
        )
        synth.level[voice] += rise * (loudness * synth.is_held[voice] - synth.level[voice])
        out[0, n] += LEVEL * synth.level[voice] * low


@kernel
def render(synth: SynthState, out: Samples, start: int, stop: int) -> None:
    """Fills `out[0, start:stop]`."""
    share = min(1.0, (stop - start) / (3 * SLEW_S * synth.sample_rate))
    synth.heard_cutoff += share * (synth.cutoff - synth.heard_cutoff)
    for n in range(start, stop):
        out[0, n] = 0
    for voice in range(VOICES):
        if synth.is_held[voice] or synth.level[voice] > SILENT:
            _play(synth, voice, out, start, stop)
