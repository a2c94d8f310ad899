"""The rack's processes are killed or stopped from outside."""

import os
import signal
from pathlib import Path

import pytest

from plugin_bridge import load_preset
from plugin_bridge.engine.live import live_rack
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.live_rack import LiveRack
from tests.support.jack_rig import RATE
from tests.support.running import wait_until
from tests.support.sounds import line


class Tended:
    def __init__(self, *plugins):
        self.preset = load_preset("bass", {"rack.effects": [{"plugin": one} for one in plugins]})
        self.said = []
        self.rack = LiveRack(LiveEngine(self.preset, RATE), self.said.append)

    def until(self, condition):
        def tend():
            self.rack.tend(self.preset.wired_rack, 128)
            return condition()

        return wait_until(tend, lambda: self.said, 300)

    def is_ready(self, times):
        return self.until(lambda: sum(text.endswith("ready.") for text in self.said) == times)

    def signal(self, which, number):
        child = self.until(lambda: getattr(self.rack, which))
        getattr(child, "_child", child)._process.send_signal(number)
        return child


@pytest.fixture
def tended(probe):
    tended = Tended(probe("thru"), "Reverb")
    tended.is_ready(1)
    yield tended
    tended.rack.close()


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_no_plugin_is_blamed_whichever_process_is_halted(tended, number):
    spare = tended.signal("_spare", number)
    tended.until(lambda: tended.rack._spare not in (None, spare))
    tended.signal("_spare", number)
    tended.signal("_playing", number)
    tended.is_ready(2)
    tended.signal("_playing", signal.SIGTERM)
    tended.signal("_coming", number)
    tended.is_ready(3)
    assert tended.said[-1] == "Rack: thru, Reverb; ready."
    assert not tended.rack.faults
    assert not any("thru.clap" in text for text in tended.said)


def test_a_crash_between_calls_is_blamed_on_a_plugin_only_the_second_time(tended):
    for times, names in ((2, "thru, Reverb"), (3, "Reverb")):
        tended.signal("_playing", signal.SIGABRT)
        tended.is_ready(times)
        assert tended.said[-1] == f"Rack: {names}; ready."
    assert list(tended.rack.faults) == [0]


def test_a_rack_that_finds_no_room_is_tried_until_it_does(tended, monkeypatch):
    def refuse():
        raise OSError(11, "Resource temporarily unavailable")

    with monkeypatch.context() as patch:
        patch.setattr(live_rack, "warm_child", refuse)
        tended.signal("_spare", signal.SIGKILL)
        tended.until(lambda: tended.rack._spare is None)
        tended.signal("_playing", signal.SIGKILL)
        tended.until(lambda: "did not start" in tended.said[-1])
    tended.is_ready(2)


def test_the_synth_is_heard_again_after_all_its_processes_are_killed(stage):
    s = stage("--output", "listener", preset="bass-synth")
    s.live.says("Rack: Synth; ready")
    for children in Path(f"/proc/{s.live.process.pid}/task").glob("*/children"):
        for child in children.read_text().split():
            os.kill(int(child), signal.SIGKILL)
    s.live.says("Rack: Synth; ready", 2)
    start = len(s.listener.audio)
    s.player.play(line([33], length_s=0.8))
    assert abs(s.listener.audio[start:]).max() > 0.01
    assert "left out" not in s.live.text
