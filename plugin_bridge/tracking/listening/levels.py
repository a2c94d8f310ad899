"""The peak of each recent hop, in the signals that show an attack or a release."""

from typing import Annotated

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.lanes import QUAD
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.tracking.clock import HOP

WHOLE, BRIGHT, SURPRISE = range(3)
SIGNALS = 3
KEPT = 256


class Levels(Struct):
    peaks: Annotated[Samples, SIGNALS, 2 * KEPT]
    now: int


@kernel
def add_hop(levels: Levels, signals: Samples) -> None:
    levels.now = (levels.now + KEPT - 1) % KEPT
    for signal in range(SIGNALS):
        four = lanes.fill_quad(0)
        for group in range(HOP // QUAD):
            four = max(four, abs(lanes.load_quad(signals, signal * HOP + group * QUAD)))
        highest = lanes.greatest(four)
        levels.peaks[signal, levels.now] = levels.peaks[signal, levels.now + KEPT] = highest


@kernel
def peak(levels: Levels, signal: int, newest_age: int, stop_age: int) -> float:
    """Over the hops from `newest_age` back to just short of `stop_age`."""
    first = signal * 2 * KEPT + levels.now + newest_age
    count = min(stop_age, KEPT) - newest_age
    if count < QUAD:
        single = 0.0
        for age in range(newest_age, newest_age + count):
            single = max(single, levels.peaks[signal, levels.now + age])
        return single
    highest = lanes.load_quad(levels.peaks, first + count - QUAD)
    for group in range(count // QUAD):
        highest = max(highest, lanes.load_quad(levels.peaks, first + group * QUAD))
    return float(lanes.greatest(highest))
