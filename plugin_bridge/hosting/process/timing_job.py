"""A child's job for `bench`: what the rack costs, and what it adds to its plugins' own time."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from plugin_bridge.hosting.process.worker import Parent
from plugin_bridge.hosting.rack import rack as racks
from plugin_bridge.hosting.rack.rack import Rack
from plugin_bridge.midi import wire
from plugin_bridge.preset import rack as settings

BLOCKS = 8000
BLOCKS_TO_A_NOTE = 100


def _seconds(call: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - began


def _run(rack: Rack, block: int) -> dict[str, float]:
    dry = np.random.default_rng(0).normal(0, 0.05, (1, block)).astype(np.float32)
    plugins, whole, own = [stage.plugin for stage in rack.stages.values()], [], []
    notes = [(0, wire.NOTE_OFF, 40, 64), (0, wire.NOTE_ON, 40, 100)]
    for n in range(BLOCKS):  # in turns, so that both see the same machine
        whole.append(_seconds(rack.process, dry, () if n % BLOCKS_TO_A_NOTE else notes))
        own.append(sum(_seconds(plugin.process_bare) for plugin in plugins))
    median_us, p999_us = (1e6 * float(span) for span in np.percentile(whole, (50, 99.9)))
    added_us = (median_us - 1e6 * float(np.median(own))) / max(1, len(plugins))
    return {"median_us": median_us, "p999_us": p999_us, "added_us_a_plugin": added_us}


def time_rack(parent: Parent, plan: Any, sample_rate: float, block: int) -> dict[str, float]:
    racks.warm()
    marks: list[float] = []

    def mark(number: int) -> None:
        marks.append(time.perf_counter())
        parent.tell(loading=number)

    rack = Rack(settings.WiredRack(**plan), sample_rate, block, mark)
    with ThreadPoolExecutor(1) as audio_thread:
        running = audio_thread.submit(_run, rack, block)
        while not running.done():
            for stage in rack.stages.values():
                if stage.plugin.needs_main_thread:
                    stage.plugin.serve()
            time.sleep(0.05)
    return running.result() | {"longest_load_s": float(np.diff(marks).max(initial=0))}
