"""A bank of complex one-pole resonators: a running spectrum at chosen frequencies."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.lanes import WIDE
from plugin_bridge.dsp.records import Samples, Struct

KEEP_NORMAL = 1e-12  # a nudge that keeps silent resonators out of denormals


class Resonators(Struct):
    """Their number is a multiple of 16."""

    cos: Annotated[Samples, ...]
    sin: Annotated[Samples, ...]
    gain: Annotated[Samples, ...]
    reals: Annotated[Samples, ...]
    imags: Annotated[Samples, ...]


@setting
def tune(
    resonators: Resonators, n: int, centre_hz: float, periods: float, sample_rate: float
) -> None:
    """Number `n` forgets with a time constant of `periods` of its own."""
    radius, angle = (
        math.exp(-centre_hz / (periods * sample_rate)),
        2 * math.pi * centre_hz / sample_rate,
    )
    resonators.cos[n], resonators.sin[n] = radius * math.cos(angle), radius * math.sin(angle)
    resonators.gain[n] = 2 * (1 - radius)


def configure(
    resonators: Resonators, *, centres_hz: NDArray[np.float64], periods: float, sample_rate: float
) -> None:
    for n, centre_hz in enumerate(centres_hz.tolist()):
        tune(resonators, n, centre_hz, periods, sample_rate)


@kernel
def excite(resonators: Resonators, samples: Samples) -> None:
    """An even number of them: two at a step halve the chain that each step waits for."""
    for group in range(len(resonators.reals) // WIDE):
        at = group * WIDE
        cos, sin = lanes.load(resonators.cos, at), lanes.load(resonators.sin, at)
        cos_2, sin_2 = cos * cos - sin * sin, (cos + cos) * sin
        real, imag = lanes.load(resonators.reals, at), lanes.load(resonators.imags, at)
        real += lanes.fill(KEEP_NORMAL)
        for pair in range(len(samples) // 2):
            first = lanes.load_one_repeated(samples, 2 * pair)
            drive = first * cos + lanes.load_one_repeated(samples, 2 * pair + 1)
            real, imag = (
                drive + real * cos_2 - imag * sin_2,
                first * sin + real * sin_2 + imag * cos_2,
            )
        lanes.store(resonators.reals, at, real)
        lanes.store(resonators.imags, at, imag)


@kernel
def amplitudes(resonators: Resonators, out: Samples) -> None:
    """Those of steady sines at the resonators' centres."""
    for group in range(len(resonators.reals) // WIDE):
        at = group * WIDE
        real, imag = lanes.load(resonators.reals, at), lanes.load(resonators.imags, at)
        magnitude = lanes.root(real * real + imag * imag)
        lanes.store(out, at, lanes.load(resonators.gain, at) * magnitude)


@kernel
def silence(resonators: Resonators) -> None:
    for index in range(len(resonators.reals)):
        resonators.reals[index] = resonators.imags[index] = 0
