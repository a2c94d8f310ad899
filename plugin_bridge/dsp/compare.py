"""How alike a stretch of signal is to the same stretch one lag away."""

import math

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.lanes import WIDE
from plugin_bridge.dsp.records import Samples


@kernel
def distance(samples: Samples, lag: int, window: int) -> float:
    """The sum of absolute differences."""
    totals = lanes.fill(0)
    for n in range(window // WIDE):
        totals += abs(lanes.load(samples, n * WIDE) - lanes.load(samples, lag + n * WIDE))
    total = float(lanes.total(totals))
    for n in range(window - window % WIDE, window):
        total += abs(samples[n] - samples[lag + n])
    return total


@kernel
def product(samples: Samples, one: int, other: int, window: int) -> float:
    """The sum of products of the windows that start at `one` and at `other`."""
    totals = lanes.fill(0)
    for n in range(window // WIDE):
        totals += lanes.load(samples, one + n * WIDE) * lanes.load(samples, other + n * WIDE)
    total = float(lanes.total(totals))
    for n in range(window - window % WIDE, window):
        total += samples[one + n] * samples[other + n]
    return total


@kernel
def likeness(samples: Samples, lag: int, window: int) -> float:
    """The correlation coefficient: 1 for the same shape, whatever its level."""
    powers = product(samples, 0, 0, window) * product(samples, lag, lag, window)
    return product(samples, 0, lag, window) / math.sqrt(powers + 1e-30)


@kernel
def likeness_around(samples: Samples, lag: int, window: int) -> tuple[float, float, float]:
    left, right = likeness(samples, lag - 1, window), likeness(samples, lag + 1, window)
    return left, likeness(samples, lag, window), right


@kernel
def climb(samples: Samples, lag: int, window: int, most_steps: int) -> int:
    """The nearest lag at which likeness has a peak."""
    left, here, right = likeness_around(samples, lag, window)
    step, ahead = (1, right) if right > left else (-1, left)
    for _ in range(most_steps):
        if ahead <= here:
            break
        lag, here = lag + step, ahead
        ahead = likeness(samples, lag + step, window)
    return lag
