"""Which notes may be sent, and from what level."""

import math

from plugin_bridge.dsp.kernel import setting
from plugin_bridge.dsp.records import Struct
from plugin_bridge.tracking.clock import HOP_RATE, hertz_of


class PlayingRange(Struct):
    lowest: int
    highest: int
    longest_period_hops: int
    gate: float


@setting
def set_notes(playing_range: PlayingRange, lowest: int, highest: int) -> None:
    playing_range.lowest, playing_range.highest = lowest, highest
    playing_range.longest_period_hops = math.ceil(HOP_RATE / hertz_of(lowest))
