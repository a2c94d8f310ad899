"""The exact pitch of a note whose name is known."""

import math

import numpy as np

from plugin_bridge.dsp.records import Samples

WINDOW_S = 0.4
SHORTEST_PERIODS = 5
PARTIALS = 4
REACH = 2 ** (0.8 / 12)
STRONG_ENOUGH = 0.08  # of the strongest partial


def exact_hz(audio: Samples, sample_rate: float, near_hz: float) -> float | None:
    """From the lowest strong partial, because a stiff string's higher ones run sharp."""
    if len(audio) < SHORTEST_PERIODS * sample_rate / near_hz:
        return None
    size = 1 << math.ceil(math.log2(4 * len(audio)))
    spectrum = np.abs(np.fft.rfft((audio - audio.mean()) * np.blackman(len(audio)), size)) + 1e-12
    peaks = []
    for partial in range(1, PARTIALS + 1):
        centre = partial * near_hz * size / sample_rate
        low, high = int(centre / REACH), min(int(centre * REACH) + 2, len(spectrum) - 1)
        top = low + int(spectrum[low:high].argmax()) if low < high else low
        if low < top < high - 1:
            peaks.append((partial, top))
    if not peaks:
        return None
    strongest = max(spectrum[top] for _, top in peaks)
    partial, top = next(peak for peak in peaks if spectrum[peak[1]] > STRONG_ENOUGH * strongest)
    left, middle, right = np.log(spectrum[top - 1 : top + 2])
    offset = 0.5 * (left - right) / (left - 2 * middle + right)
    return float((top + offset) * sample_rate / size / partial)
