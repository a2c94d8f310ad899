"""A simulated card, whose buffers are cut into callbacks as PortAudio cuts them."""

import itertools

import numpy as np
import pytest

from plugin_bridge import load_preset
from plugin_bridge.dsp import native
from plugin_bridge.dsp.records import blank
from plugin_bridge.engine.live import bursts
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.hosting.process import shared_memory
from plugin_bridge.hosting.process.remote_rack import RemoteRack, warm_child
from plugin_bridge.hosting.process.shared_memory import SharedMemory
from plugin_bridge.hosting.scanning.catalogue import resolve_rack
from tests.support.running import wait_until
from tests.support.sounds import RATE

BLOCK = 128
FADE_FRAMES = int(0.021 * RATE)  # from the dry sound to the rack


def _callbacks(driver_frames, is_cut):
    """For each of the driver's buffers, the sizes of the callbacks."""
    for n in itertools.count():
        whole = (n + 1) * driver_frames // BLOCK - n * driver_frames // BLOCK
        yield [BLOCK] * whole if is_cut else [driver_frames]


@pytest.mark.parametrize("is_cut", [True, False])
@pytest.mark.parametrize("frames", [128, 256, 441, 480, 512, 1024])
def test_the_rack_has_no_gap_and_no_more_delay_than_a_burst(probe, frames, is_cut):
    """The card keeps its own time, so that a busy machine cannot make it late."""
    preset = load_preset("bass").with_plugins([probe("thru")], [])
    engine, card = LiveEngine(preset, RATE), _callbacks(frames, is_cut)
    rack = RemoteRack(warm_child(), resolve_rack(preset.wired_rack), RATE, BLOCK, is_live=True)
    link, heard = rack.link, []

    def deliver():
        for n, size in enumerate(next(card)):
            engine._live.bursts.rested_from_s = np.inf if n else 0
            block = np.arange(engine.frames, engine.frames + size, dtype=np.float32) / 2**20
            engine.run(block)
            yield block

    try:
        wait_until(lambda: rack.check(print) or rack.names, "the rack", 120)
        [list(deliver()) for _ in range(20)]
        engine.set_rack(link)
        for _ in range(30):
            heard += deliver()
            wait_until(lambda: link.dry.written - link.wet.written < BLOCK, "the rack")
    finally:
        rack.close()
    is_ragged = frames % BLOCK and not is_cut
    assert link.delay == (frames + BLOCK - 1 if is_ragged else -(-frames // BLOCK) * BLOCK)
    assert link.late_blocks == 0
    assert set(np.diff(np.concatenate(heard)[2 * link.delay + FADE_FRAMES :]) * 2**20) == {1}


def test_the_engines_own_clock_tells_callbacks_that_come_back_to_back():
    engine, link = LiveEngine(load_preset("bass"), RATE), blank(SharedMemory)
    link.block = 1024
    engine.set_rack(link)

    def has_learned():
        for _ in range(4):
            engine.run(np.zeros(1024, np.float32))
        return link.delay == 4096

    wait_until(has_learned, "a delay of four callbacks")  # it rests for 20 ms between tries


def test_one_stall_adds_no_delay_and_a_smaller_buffer_takes_it_away():
    seen, now_s = blank(bursts.Bursts), 0.0
    seen.sample_rate = RATE

    def play(callbacks, times):
        nonlocal now_s
        for _ in range(times):
            now_s += callbacks * BLOCK / RATE
            for _ in range(callbacks):
                size, seen.rested_from_s = bursts.usual_size(seen, now_s, BLOCK), now_s
        return size

    assert [play(4, 10), play(30, 1), play(4, 10), play(1, 4000)] == [512, 512, 512, 128]


def test_a_change_of_delay_is_a_fade_and_not_a_jump():
    link, heard = blank(SharedMemory), []
    link.block = link.delay = BLOCK
    tone, dry = np.sin(np.arange(40 * BLOCK) / 50, dtype=np.float32), np.zeros((1, BLOCK), "f4")
    for n, block in enumerate(tone.reshape(-1, BLOCK)):
        shared_memory.post_audio(link, block)
        shared_memory.fetch(link, block, block.copy(), 512 if 10 < n < 25 else BLOCK)
        shared_memory.take_block(native.address_of(link), dry, 10_000)
        shared_memory.give_block(native.address_of(link), np.repeat(dry, 2, axis=0))
        heard.append(block)
    assert np.abs(np.diff(np.concatenate(heard))).max() < 0.04
