"""The peak of each recent hop, in the signals that show an attack or a release."""

from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Struct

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
        highest = 0.0
        for n in range(signals.shape[1]):
            highest = max(highest, abs(signals[signal, n]))
        levels.peaks[signal, levels.now] = levels.peaks[signal, levels.now + KEPT] = highest


@kernel
def peak(levels: Levels, signal: int, newest_age: int, stop_age: int) -> float:
    """Over the hops from `newest_age` back to just short of `stop_age`."""
    highest = 0.0
    for age in range(newest_age, min(stop_age, KEPT)):
        highest = max(highest, levels.peaks[signal, levels.now + age])
    return highest
