"""A bank of complex one-pole resonators: a running spectrum at chosen frequencies."""

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.kernel import Record, Samples, kernel, record
from plugin_bridge.dsp.lanes import WIDE

KEEP_NORMAL = 1e-12  # a constant input that keeps silent resonators out of denormals


def bank(size: int) -> np.dtype[np.void]:
    """The record of `size` resonators, a multiple of 16."""
    return record(*((name, "f4", size) for name in ("cos", "sin", "gain", "real", "imag")))


def configure(
    resonators: Record, *, centres_hz: NDArray[np.float64], periods: float, sample_rate: float
) -> None:
    """Each resonator forgets with a time constant of `periods` of its own."""
    radius = np.exp(-centres_hz / (periods * sample_rate))
    angle = 2 * np.pi * centres_hz / sample_rate
    resonators["cos"], resonators["sin"] = radius * np.cos(angle), radius * np.sin(angle)
    resonators["gain"] = 2 * (1 - radius)


@kernel
def excite(resonators: Record, samples: Samples) -> None:
    r = resonators
    for n in range(len(samples)):  # outermost, so that no step waits for the one before
        drive = lanes.fill(samples[n] + KEEP_NORMAL)
        for group in range(len(r.real) // WIDE):
            at = group * WIDE
            cos, sin = lanes.load(r.cos, at), lanes.load(r.sin, at)
            real, imag = lanes.load(r.real, at), lanes.load(r.imag, at)
            lanes.store(r.real, at, drive + real * cos - imag * sin)
            lanes.store(r.imag, at, real * sin + imag * cos)


@kernel
def amplitudes(resonators: Record, out: Samples) -> None:
    """Those of steady sines at the resonators' centres."""
    for group in range(len(resonators.real) // WIDE):
        at = group * WIDE
        real, imag = lanes.load(resonators.real, at), lanes.load(resonators.imag, at)
        magnitude = lanes.root(real * real + imag * imag)
        lanes.store(out, at, lanes.load(resonators.gain, at) * magnitude)


@kernel
def silence(resonators: Record) -> None:
    for index in range(len(resonators.real)):
        resonators.real[index] = resonators.imag[index] = 0
