"""How the playing stands, for a display, and what the player should be told of it."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

from plugin_bridge.engine.live.latency import Latency
from plugin_bridge.engine.live.meter import Reading, dead_input_advice
from plugin_bridge.engine.tuning_fit import out_of_tune_advice, under_range_advice
from plugin_bridge.preset.schema import Preset


@dataclass(frozen=True)
class Status:
    reading: Reading
    preset: str
    is_bypassed: bool
    latency: Latency
    load: float
    dropped_blocks: int
    is_poly: bool


def advice_on(reading: Reading, preset: Preset, *, listens: bool) -> Iterator[str]:
    if reading.under_range is not None:
        yield under_range_advice(preset, reading.under_range)
    if reading.has_gone_dead and listens and sys.platform == "darwin":
        yield dead_input_advice()
    if reading.cents_off is not None:
        yield out_of_tune_advice(preset, reading.cents_off)
