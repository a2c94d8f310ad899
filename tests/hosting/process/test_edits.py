"""What the rack's process reports as an edit, with real plugins and their windows."""

import time
from contextlib import ExitStack

import numpy as np
import pytest

from plugin_bridge import load_preset
from plugin_bridge.hosting.process import shared_memory
from plugin_bridge.hosting.process.main_thread import OPENED_S
from plugin_bridge.hosting.process.remote_rack import RemoteRack, warm_child
from plugin_bridge.hosting.scanning.catalogue import resolve_rack
from plugin_bridge.hosting.scanning.editing import describe
from plugin_bridge.midi import wire
from tests.support.plugins import zam
from tests.support.running import wait_until
from tests.support.sounds import RATE

BLOCK = 128
LINK = {"source": "envelope", "target": "1.threshold", "range": [-40, -5]}


def _plan(kind, state=None, links=(), **parameters):
    slot = {"plugin": zam("ZamComp", kind), "parameters": parameters}
    slot |= {"state": str(state)} if state else {}
    preset = load_preset("guitar", {"rack.effects": [slot], "modulation": list(links)})
    return resolve_rack(preset.wired_rack)


class Played:
    """Audio runs, and any link sweeps, for as long as something is waited for."""

    def __init__(self, plan):
        self.rack = RemoteRack(warm_child(), plan, RATE, BLOCK, is_live=False)
        self.until(lambda: self.rack.names)

    def until(self, condition):
        def play():
            link = self.rack.link
            sweep = link.dry.written % wire.FULL_SIGNAL
            shared_memory.post_message(link, link.dry.written, wire.SIGNAL, 0, sweep)
            shared_memory.post_audio(link, np.full(8 * BLOCK, 0.5, np.float32))
            self.rack.check(print)
            return condition()

        return wait_until(play, "the rack", 300)

    def show_window(self, meanwhile=lambda: None):
        self.rack.ask(window=0)
        self.until(lambda: self.rack.window == 0)
        for act in (meanwhile, lambda: self.rack.ask(window=None)):
            later = time.monotonic() + 3 * OPENED_S
            self.until(lambda later=later: time.monotonic() > later)
            act()
        self.until(lambda: self.rack.window is None)


@pytest.fixture
def play():
    with ExitStack() as racks:

        def start(plan):
            played = Played(plan)
            racks.callback(played.rack.close)
            return played

        yield start


@pytest.mark.parametrize("kind", ["vst3", "clap"])
def test_an_open_window_a_link_and_a_pedal_are_no_edits(desktop, play, kind):
    played = play(_plan(kind, links=[LINK]))
    played.show_window(lambda: played.rack.update(_plan(kind, links=[LINK], makeup=7.3)))
    assert played.rack.edits == []


def test_a_vst3s_program_is_loaded_and_is_known_again_from_its_state(play, tmp_path):
    played = play(_plan("vst3"))
    played.rack.ask(slot=0, program=1)
    (edit,) = played.until(lambda: [one for one in played.rack.edits if "state" in one])
    assert float(edit["values"]["threshold"]) == pytest.approx(-18)
    (state := tmp_path / "a.state").write_text(edit["state"])
    report = describe(_plan("vst3", state).slots[0], 60)
    values = {one["key"]: one["value"] for one in report["parameters"]}
    assert (report["program"], float(values["threshold"])) == (1, pytest.approx(-18))
