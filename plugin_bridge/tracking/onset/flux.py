"""Spectral flux onsets: the sum of every rise in magnitude between two spectra.

The flux is measured against its own recent peak, so that it needs no threshold in level.
"""

import math

import numpy as np

from plugin_bridge.dsp import dense
from plugin_bridge.dsp.envelope import FLOOR, follow
from plugin_bridge.dsp.kernel import Record, kernel, record
from plugin_bridge.tracking.clock import HOP

WINDOW = 256
BINS = 64  # up to the conditioner's bandwidth
SLOPE_HOPS = 3

FLUX = record(
    ("transform", "f4", (WINDOW, 2 * BINS)),
    ("spectrum", "f4", 2 * BINS),
    ("magnitudes", "f4", BINS),
    ("recent_peaks", "f8", SLOPE_HOPS),
    ("recent_peak", "f8"),
    ("oldest", "i8"),
)


def configure(flux: Record) -> None:
    angles = 2 * np.pi * np.outer(np.arange(WINDOW), np.arange(1, BINS + 1)) / WINDOW
    flux["transform"] = np.hanning(WINDOW)[:, None] * np.hstack([np.cos(angles), np.sin(angles)])


@kernel
def rise(flux: Record, history: Record, retained: float) -> float:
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
