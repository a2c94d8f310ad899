"""Pitch by the short-window absolute difference function (Fonseca and Tavares, 2019).

A short window at the start of the note is slid along it. The function is scaled from 0 to 1,
dips above a threshold are ignored, and the period is the mean interval between the others.
"""

import numpy as np
from numpy.typing import ArrayLike

from plugin_bridge.dsp import compare
from plugin_bridge.dsp.interpolate import vertex
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples

WINDOW_SHARE = 1 / 15  # of a sample 1.1 periods long, so that the lags pass one period
THRESHOLD = 0.25  # the paper gives no figure


@kernel
def _measure(samples: Samples, window: int, curve: Samples) -> None:
    highest = 1e-30
    for lag in range(len(curve)):
        curve[lag] = compare.distance(samples, lag, window)
        highest = max(highest, curve[lag])
    for lag in range(len(curve)):
        curve[lag] /= highest


@kernel
def period(samples: Samples, window: int, shortest: float, scratch: Samples) -> float:
    """In samples, or 0 if nothing repeats. `samples` begin at the onset."""
    curve = scratch[: len(samples) - window + 1]
    _measure(samples, window, curve)
    least, past_start = 1.0, False
    for lag in range(len(curve)):
        past_start = past_start or curve[lag] > 2 * THRESHOLD
        if past_start and lag >= shortest:
            least = min(least, curve[lag])
    # The paper takes "the bigger dips": those that come near the deepest.
    limit = min(THRESHOLD, 1.5 * least + 0.04)
    first, last, dips, deepest, outside = 0.0, 0.0, 0, 0, False
    for lag in range(len(curve) + 1):
        if lag < len(curve) and curve[lag] <= 2 * THRESHOLD:
            if outside and lag >= shortest and curve[lag] < (curve[deepest] if deepest else limit):
                deepest = lag
            continue
        outside = True
        if deepest:
            after = curve[min(deepest + 1, len(curve) - 1)]
            place = deepest + vertex(curve[deepest - 1] * 1.0, curve[deepest] * 1.0, after * 1.0)
            first, deepest = first or place, 0
            if abs(place - last - first) < 0.1 * first:
                last, dips = place, dips + 1
    return last / dips if dips else 0.0


def pitch_hz(
    samples: ArrayLike, sample_rate: float, *, highest_hz: float = 1400, window: int | None = None
) -> float | None:
    """The pitch of a note that starts at `samples[0]`, which need hold only 1.1 periods."""
    audio = np.array(samples, np.float32)
    window = window or max(1, int(len(audio) * WINDOW_SHARE))
    if len(audio) < window + 3:
        return None
    found = period(audio, window, sample_rate / highest_hz, np.empty_like(audio))
    return sample_rate / found if found else None
