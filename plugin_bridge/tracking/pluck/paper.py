"""The plucking point from one period at a saddle pickup (Penttinen, Siiskonen and Välimäki, 2005).

The two pulses of a pluck reach the bridge with opposite signs, so the period's autocorrelation
is least at the time between them.
"""

from typing import Annotated

from plugin_bridge.dsp import biquad, compare
from plugin_bridge.dsp.biquad import Coefficients, FilterMemory
from plugin_bridge.dsp.interpolate import vertex
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.tracking.clock import HOP, LAGS

LEAD = 30 * HOP  # what is looked at before the tracker's own onset
ROUGH_FRAME = 24 * HOP
LONGEST = 150 * HOP


class PaperControls(Struct):
    high_pass: Coefficients
    rough_ratio: float
    exact_ratio: float
    energy_limit: float


class PaperEstimator(Struct):
    memory: FilterMemory
    sound: Annotated[Samples, LONGEST]  # oldest first
    bright: Annotated[Samples, LONGEST]
    period: Annotated[Samples, 2 * LAGS]  # twice over
    pulses: Annotated[Samples, 2 * LAGS]


@kernel
def _energy(bright: Samples, start: int, size: int) -> float:
    return compare.product(bright, start, start, size) / size + 1e-20


@kernel
def _exact_onset(estimator: PaperEstimator, controls: PaperControls, period: int, size: int) -> int:
    """In frames of half a period that overlap by half. -1 if there is none."""
    frame = period // 2
    for step in range((size - 3 * period // 2 - LEAD + frame) // (frame // 2)):
        start = max(frame, LEAD - 2 * frame) + step * (frame // 2)
        if _energy(estimator.bright, start, frame) > controls.exact_ratio * _energy(
            estimator.bright, start - frame, frame
        ):
            top = start
            for n in range(start, start + frame):
                top = (
                    n
                    if abs(estimator.sound[n] - estimator.sound[n - 1])
                    > abs(estimator.sound[top] - estimator.sound[top - 1])
                    else top
                )
            while (
                top > 2
                and (estimator.sound[top] - estimator.sound[top - 1])
                * (estimator.sound[top - 1] - estimator.sound[top - 2])
                > 0
            ):
                top -= 1
            return top
    return -1


@kernel
def share_of_string(
    estimator: PaperEstimator,
    controls: PaperControls,
    newest_first: Samples,
    age: int,
    period: float,
) -> float:
    """From the bridge, or 0 if there was no clear pluck. `age` is in samples since the onset."""
    size, whole = min(age + LEAD, LONGEST), int(period + 0.5)
    estimator.memory.x1 = estimator.memory.x2 = newest_first[size - 1]
    estimator.memory.y1 = estimator.memory.y2 = 0
    for n in range(size):
        estimator.sound[n] = newest_first[size - 1 - n]
        estimator.bright[n] = biquad.step(
            controls.high_pass, estimator.memory, estimator.sound[n] * 1.0
        )
    after, before = (
        _energy(estimator.bright, LEAD - HOP, ROUGH_FRAME),
        _energy(estimator.bright, 2 * HOP, ROUGH_FRAME),
    )
    is_onset = after > max(controls.rough_ratio * before, controls.energy_limit)
    onset = _exact_onset(estimator, controls, whole, size) if is_onset else -1
    if onset < 0 or onset + whole >= size:
        return 0.0
    for n in range(whole):  # the force on a saddle comes in steps, whose slopes are the pulses
        estimator.pulses[n] = estimator.pulses[whole + n] = (
            estimator.sound[onset + n] - estimator.sound[onset + n - 1]
        )
    mean = 0.0
    for n in range(whole):
        mean += estimator.sound[onset + n] / whole
    for n in range(whole):
        estimator.period[n] = estimator.period[whole + n] = estimator.sound[onset + n] - mean
    best, least, unlike = 1, 0.0, 0.1 * compare.product(estimator.period, 0, 0, whole)
    for lag in range(1, whole // 2 + 1):  # circular, so the far half of the string folds over
        product = compare.product(estimator.pulses, 0, lag, whole)
        # A pickup that gives pulses itself has slopes that oppose each other at a tiny lag.
        if product < least and compare.product(estimator.period, 0, lag, whole) < unlike:
            best, least = lag, product
    left, right = (
        compare.product(estimator.pulses, 0, best - 1, whole),
        compare.product(estimator.pulses, 0, best + 1, whole),
    )
    return (best + vertex(left, least, right)) / period if least < 0 else 0.0
