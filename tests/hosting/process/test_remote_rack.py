import os
import signal
import time

import numpy as np
import pytest

from plugin_bridge import load_preset
from plugin_bridge.hosting.process import shared_memory
from plugin_bridge.hosting.process.child import Child
from plugin_bridge.hosting.process.remote_rack import (
    LIVE_HANG_S,
    PluginError,
    RemoteRack,
    warm_child,
)
from plugin_bridge.hosting.rack.rack import NOBODY
from plugin_bridge.hosting.scanning.catalogue import resolve_rack
from tests.support.running import wait_until
from tests.support.sounds import RATE

BLOCK = 128


def _watch(rack, seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        rack.check(print)
        time.sleep(0.005)


@pytest.fixture
def stopped(monkeypatch):
    """A rack that owes a block, and whose process stands still for no reason that it can see."""
    monkeypatch.setattr(Child, "is_stopped", False)
    child, plan = warm_child(), resolve_rack(load_preset("bass-synth").wired_rack)
    rack = RemoteRack(child, plan, RATE, BLOCK, is_live=True)
    wait_until(lambda: rack.check(print) or rack.names, "the rack", 300)
    child._process.send_signal(signal.SIGSTOP)
    os.waitpid(child._process.pid, os.WUNTRACED)
    shared_memory.post_audio(rack.link, np.zeros(BLOCK, np.float32))
    yield rack
    rack.close(politely=False)


def test_a_stall_of_the_whole_computer_is_not_blamed_on_a_plugin(stopped):
    time.sleep(2 * LIVE_HANG_S)
    stopped.check(print)
    with pytest.raises(PluginError, match="did not answer"):
        _watch(stopped, 30)


def test_a_slow_call_on_the_main_thread_does_not_count_as_a_hung_block(stopped):
    stopped.link.on_main_thread = 0
    _watch(stopped, 2 * LIVE_HANG_S)
    stopped.link.on_main_thread = NOBODY
    stopped.check(print)
    with pytest.raises(PluginError, match="did not answer"):
        _watch(stopped, 30)
