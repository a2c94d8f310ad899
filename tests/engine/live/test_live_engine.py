import gc
import tracemalloc

import numpy as np
from numba.core import event

from plugin_bridge import load_preset
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.meter import Meter
from plugin_bridge.midi import wire
from tests.support.sounds import BASS_NOTES, RATE, left_on, line, started


def test_an_hour_keeps_memory_level_compiles_nothing_and_ends_every_note():
    presets = [load_preset("bass"), load_preset("bass-5", {"midi.transpose": 12})]
    engine, blocks = LiveEngine(presets[0], RATE), np.array_split(line(BASS_NOTES), 16)
    sent, meter = engine.messages(), Meter(engine)
    rounds, memory = int(3600 * RATE / sum(map(len, blocks))) + 1, []
    tracemalloc.start()
    with event.install_recorder("numba:compile") as compiles:
        for number in range(rounds):
            for block in blocks[:8]:
                engine.run(block)
            engine.set_preset(presets[number % 2]) if number % 5 == 0 else None
            for block in blocks[8:]:
                engine.run(block)
            meter.read(presets[0])
            messages = [row.message for row in wire.stamped(sent.read().tolist())]
            assert [note % 12 for note in started(messages)] == [note % 12 for note in BASS_NOTES]
            assert not left_on(messages)
            if number in (20, rounds - 1):
                gc.collect()
                memory.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert engine.frames >= 3600 * RATE
    assert not compiles.buffer
    assert memory[1] - memory[0] < 500_000


def test_nan_does_not_reach_the_monitor():
    block = np.array([0.5, np.nan, -np.inf], np.float32)
    LiveEngine(load_preset("bass"), RATE).run(block)
    assert block.tolist() == [0.5, 0, 0]
