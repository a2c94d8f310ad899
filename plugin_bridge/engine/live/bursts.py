"""Learns how many frames the driver asks for at once.

PortAudio cuts a driver's buffer into callbacks that come back to back, and the rack's process has
no time to answer between those.
"""

from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Ints, Struct
from plugin_bridge.limits import LARGEST_BUFFER

BACK_TO_BACK = 0.25  # of a callback's length: a shorter rest before it is no rest
MEMORY_S = 5.0
HABIT = 3  # a burst must come so often in that time, or one stall would delay the rack for long


class Bursts(Struct):
    sample_rate: float
    rested_from_s: float
    current: int
    frames: int  # since `longest` began
    longest: Annotated[Ints, HABIT]  # the longest first
    earlier: int  # the habit before that


@kernel
def _rank(bursts: Bursts, size: int) -> None:
    for n in range(HABIT):
        bursts.longest[n], size = max(size, bursts.longest[n]), min(size, bursts.longest[n])


@kernel
def usual_size(bursts: Bursts, now_s: float, count: int) -> int:
    """Call as each callback begins, and set `rested_from_s` as it ends."""
    if (now_s - bursts.rested_from_s) * bursts.sample_rate > BACK_TO_BACK * count:
        _rank(bursts, bursts.current)
        bursts.current = 0
    bursts.current, bursts.frames = bursts.current + count, bursts.frames + count
    if bursts.frames > MEMORY_S * bursts.sample_rate:
        bursts.earlier, bursts.frames = bursts.longest[HABIT - 1], 0
        for n in range(HABIT):
            bursts.longest[n] = 0
    return int(min(LARGEST_BUFFER, max(count, bursts.earlier, bursts.longest[HABIT - 1])))
