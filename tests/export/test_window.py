"""The exported plugin's window, in the rack of a running `live`."""

import itertools
import os
import time
from contextlib import contextmanager

import numpy as np
import pytest

from tests.support.desktop import click, picture_of, place_of, windows_named
from tests.support.panel import Remote, running_panel
from tests.support.running import wait_until
from tests.support.sounds import RATE, hiss, line, write

TITLES = {"clap": "^plugin-bridge$", "vst3": "Pedalboard"}
METER, ROLL, NECK = (80, 67, 490, 83), (48, 250, 560, 362), (20, 380, 560, 500)


def _lit(window, box):
    """How many pixels there are of the accent's hue."""
    red, green, _ = np.array(picture_of(window).crop(box), int).T
    return int(np.count_nonzero(green - red > 50))


@pytest.fixture
def opened(exported, desktop, tmp_path):
    @contextmanager
    def start(kind, audio, *arguments, **options):
        source = ("--input", write(tmp_path / "take.wav", audio), "--loop", "--buffer", 1024)
        arguments = arguments or ("--plugin", exported / f"plugin-bridge.{kind}")
        with (
            running_panel(*source, *arguments, **options) as panel,
            panel.socket(max_size=None, max_queue=None) as socket,
        ):
            remote = Remote(socket)
            panel.live.says("Rack: plugin-bridge")
            remote.await_state(lambda state: state["rack"][0]["parameters"])
            assert remote.ask("window", slot=0) is None
            window = wait_until(lambda: windows_named(TITLES[kind]), lambda: panel.live.text)[0]
            wait_until(lambda: _lit(window, (598, 90, 932, 400)), "the first drawing")
            yield remote, window

    return start


def _values(state):
    return {one["key"]: one["value"] for one in state["rack"][0]["parameters"]}


@pytest.mark.parametrize("kind", TITLES)
def test_the_displays_move_and_clicks_are_saved_by_the_host(opened, kind):
    with opened(kind, line([45, 52, 57, 60])) as (remote, window):
        for box in (METER, ROLL, NECK):
            seen = set()
            wait_until(lambda b=box, s=seen: s.add(_lit(window, b)) or len(s) > 3, "movement")
        # Poly, a sensitivity, the page of strings, and a step down on the first.
        for x, y in ((850, 192), (848, 246), (660, 78), (608, 186)):
            click(window, x, y)
            time.sleep(1)  # a control is where the last drawing put it
        remote.await_state(lambda state: _values(state)["string_1"] == "D#2")
        assert remote.ask("save", name="mine") is None
    with opened(kind, line([45]), "-p", "mine") as (remote, _):
        values = _values(remote.state)
    assert (values["mode"], values["string_1"], values["string_2"]) == ("Poly", "D#2", "A2")
    assert values["sensitivity"] == pytest.approx(0.75, abs=0.011)


def test_one_button_calibrates(host, desktop):
    soft, hard = (line([45, 50, 55, 52], level_db=db) for db in (-38, -20))
    audio = np.concatenate([np.zeros(3 * RATE, "f4"), *[soft, hard] * 3])
    hosted, ticks = host(), itertools.count()
    pieces = iter(np.array_split(audio + hiss(len(audio), -85), 20))

    def goes_on():
        hosted.plugin.serve()
        tick = next(ticks)
        if tick == 60:
            click(windows_named(TITLES["clap"])[0], 760, 487)
        if tick > 90 and tick % 4 == 0:
            hosted.play(next(pieces, np.zeros(256, "f4")))
        return tick < 250

    hosted.plugin.show_window(goes_on)
    found = [
        hosted.plugin.get(hosted.plugin.parameter(key))
        for key in ("gain", "soft_level", "hard_level")
    ]
    assert found == pytest.approx([14, -24, -6], abs=0.5)


def test_it_scales_on_a_dense_screen(opened):
    with opened("clap", line([45]), env=os.environ | {"DPF_SCALE_FACTOR": "2"}) as (remote, window):
        wait_until(lambda: place_of(window)[2:] == [1920, 1120], lambda: place_of(window))
        wait_until(lambda: click(window, 1700, 384) or _lit(window, (1560, 360, 1860, 410)), "Poly")
        remote.await_state(lambda state: _values(state)["mode"] == "Poly")
