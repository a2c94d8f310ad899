"""Whether a busy Python thread costs the JACK callback any of its cycles."""

import time
from collections.abc import Callable
from contextlib import closing

from plugin_bridge.audio.backends.jack_backend import Jack
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.preset.choices import DeviceChoices
from plugin_bridge.preset.schema import Preset

ROUNDS, ROUND_S = 10, 0.5  # in turns, so that the machine's own drift falls on both


def _spin(seconds: float) -> None:
    until = time.perf_counter() + seconds
    while time.perf_counter() < until:
        pass


def cycles_beside_busy_thread(preset: Preset) -> float:
    """As a share of the cycles run alone. Needs a JACK server."""
    with closing(Jack(DeviceChoices(), listens=True)) as backend:
        backend.open()
        engine = LiveEngine(preset, backend.sample_rate)
        backend.start(engine.link)

        def rate_while(wait: Callable[[float], None]) -> float:
            cycles, began = engine.cycles, time.perf_counter()
            wait(ROUND_S)
            return (engine.cycles - cycles) / (time.perf_counter() - began)

        rates = [(rate_while(_spin), rate_while(time.sleep)) for _ in range(ROUNDS)]
    return sum(busy for busy, _ in rates) / sum(alone for _, alone in rates)
