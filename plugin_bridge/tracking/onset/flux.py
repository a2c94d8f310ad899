"""Spectral flux onsets: the sum of every rise in magnitude between two spectra.

The flux is measured against its own recent peak, so that it needs no threshold in level.
"""

import math
from typing import Annotated

import numpy as np

from plugin_bridge.dsp import dense
from plugin_bridge.dsp.envelope import FLOOR, follow
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Samples, Struct
from plugin_bridge.tracking.clock import HOP
from plugin_bridge.tracking.listening.history import History

WINDOW = 256
BINS = 64  # up to the conditioner's bandwidth
SLOPE_HOPS = 3


class Flux(Struct):
    transform: Annotated[Samples, WINDOW, 2 * BINS]
    spectrum: Annotated[Samples, 2 * BINS]
    magnitudes: Annotated[Samples, BINS]
    recent_peaks: Annotated[Doubles, SLOPE_HOPS]
    recent_peak: float
    oldest: int


def configure(flux: Flux) -> None:
    angles = 2 * np.pi * np.outer(np.arange(WINDOW), np.arange(1, BINS + 1)) / WINDOW
    flux.transform = np.hanning(WINDOW)[:, None] * np.hstack([np.cos(angles), np.sin(angles)])


@kernel
def rise(flux: Flux, history: History, retained: float) -> float:
    """The factor by which the flux passes its recent peak."""
    for n in range(2 * BINS):
        flux.spectrum[n] = 0
    dense.add_product(flux.spectrum, history.whole[history.now :], flux.transform)
    total = FLOOR
    for k in range(BINS):
        magnitude = math.sqrt(flux.spectrum[k] ** 2 + flux.spectrum[BINS + k] ** 2)
        total += max(0.0, magnitude - flux.magnitudes[k])
        flux.magnitudes[k] = magnitude
    factor: float = total / (flux.recent_peaks[flux.oldest] + FLOOR)
    flux.recent_peak = follow(flux.recent_peak, total, math.pow(retained, HOP / 3))
    flux.recent_peaks[flux.oldest] = flux.recent_peak
    flux.oldest = (flux.oldest + 1) % SLOPE_HOPS
    return factor
