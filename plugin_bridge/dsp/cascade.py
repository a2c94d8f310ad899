"""Chains of four equal complex resonators: each stage is sharper and later than the one before.

A steady partial changes by the same factor from stage to stage, so their differences show how
far it lies from the centre, and whether it has just begun.
"""

import math
from typing import Annotated

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.lanes import WIDE, Vector
from plugin_bridge.dsp.records import Samples, Struct

STAGES = 4
KEEP_NORMAL = 1e-7  # a constant input that keeps silent resonators out of denormals


class Poles(Struct):
    """The coefficients of a number of chains that is a multiple of 16."""

    cos: Annotated[Samples, ...]
    sin: Annotated[Samples, ...]
    gains: Annotated[Samples, STAGES, ...]


class Chains(Struct):
    reals: Annotated[Samples, STAGES, ...]
    imags: Annotated[Samples, STAGES, ...]


@setting
def tune(poles: Poles, n: int, centre_hz: float, memory_s: float, rate: float) -> None:
    """Chain number `n`."""
    radius, angle, gains = (
        math.exp(-1 / (memory_s * rate)),
        2 * math.pi * centre_hz / rate,
        poles.gains,
    )
    poles.cos[n], poles.sin[n] = radius * math.cos(angle), radius * math.sin(angle)
    for stage in range(STAGES):
        gains[stage, n] = 2 * math.pow(1 - radius, stage + 1.0)


@kernel
def excite(chains: Chains, poles: Poles, samples: Samples) -> None:
    real, imag, size = chains.reals, chains.imags, len(poles.cos)
    for group in range(size // WIDE):
        at = group * WIDE
        cos, sin = lanes.load(poles.cos, at), lanes.load(poles.sin, at)
        r0, r1 = lanes.load(real, at), lanes.load(real, at + size)
        r2, r3 = lanes.load(real, at + 2 * size), lanes.load(real, at + 3 * size)
        i0, i1 = lanes.load(imag, at), lanes.load(imag, at + size)
        i2, i3 = lanes.load(imag, at + 2 * size), lanes.load(imag, at + 3 * size)
        for n in range(len(samples)):
            drive = lanes.fill(samples[n] + KEEP_NORMAL)
            r0, i0 = drive + r0 * cos - i0 * sin, r0 * sin + i0 * cos
            r1, i1 = r0 + r1 * cos - i1 * sin, i0 + r1 * sin + i1 * cos
            r2, i2 = r1 + r2 * cos - i2 * sin, i1 + r2 * sin + i2 * cos
            r3, i3 = r2 + r3 * cos - i3 * sin, i2 + r3 * sin + i3 * cos
        for stage, (r, i) in enumerate(((r0, i0), (r1, i1), (r2, i2), (r3, i3))):
            lanes.store(real, at + stage * size, r)
            lanes.store(imag, at + stage * size, i)


@kernel
def phasors(chains: Chains, poles: Poles, stage: int, at: int) -> tuple[Vector, Vector]:
    """Of 16 chains from `at`, scaled so that a steady sine at a centre gives its amplitude."""
    at += stage * len(poles.cos)
    gain = lanes.load(poles.gains, at)
    return lanes.load(chains.reals, at) * gain, lanes.load(chains.imags, at) * gain


@kernel
def phasor(chains: Chains, poles: Poles, stage: int, at: int) -> complex:
    return complex(chains.reals[stage, at], chains.imags[stage, at]) * float(poles.gains[stage, at])


@kernel
def silence(chains: Chains) -> None:
    for at in range(chains.reals.size // WIDE):
        lanes.store(chains.reals, at * WIDE, lanes.fill(0))
        lanes.store(chains.imags, at * WIDE, lanes.fill(0))
