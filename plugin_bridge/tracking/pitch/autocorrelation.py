"""Pitch by autocorrelation, with a parabola through the top of its peak (Krishnamurthy)."""

import numpy as np
from numpy.typing import ArrayLike

from plugin_bridge.dsp import compare
from plugin_bridge.dsp.interpolate import vertex
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples

THRESHOLD = 0.7  # the likeness under which a peak is no pitch


@kernel
def period(samples: Samples, shortest: float, longest: float) -> float:
    """In samples, or 0 if nothing repeats. `samples` should hold two periods or more."""
    size = len(samples)
    best, highest, crossed_zero = 0, 0.0, False
    for lag in range(1, min(int(longest) + 2, size - 2)):
        total = compare.product(samples, 0, lag, size - lag)
        crossed_zero = crossed_zero or total < 0
        if crossed_zero and lag >= shortest and total > highest:
            best, highest = lag, total
    if best == 0:
        return 0.0
    # Each longer lag sums fewer products, which pulls the peak sharp. Likeness has no such slant.
    window = size - best - best // 8 - 2
    if window < best // 4:
        return 0.0
    top = compare.climb(samples, best, window, best // 8)
    left, middle, right = compare.likeness_around(samples, top, window)
    return top + vertex(left, middle, right) if middle > THRESHOLD else 0.0


def pitch_hz(
    samples: ArrayLike, sample_rate: float, *, lowest_hz: float = 20, highest_hz: float = 1400
) -> float | None:
    """The pitch of `samples`, which should hold two periods or more."""
    found = period(np.array(samples, np.float32), sample_rate / highest_hz, sample_rate / lowest_hz)
    return sample_rate / found if found else None
