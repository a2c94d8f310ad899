"""What the page costs the audio callback: python benchmarks/panel_cost.py RECORDING [SECONDS]

Needs a running JACK server and Chromium, on Linux. The conditions take turns, so that the
machine's own drift falls on all of them.
"""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import numba
import numpy as np

from plugin_bridge.audio.backends.base import CYCLE, call_cycle
from plugin_bridge.dsp import native, ring
from plugin_bridge.dsp.kernel import OPTIONS
from plugin_bridge.dsp.native import INT32, VOID, WORD
from plugin_bridge.dsp.records import Ints, Struct, blank
from plugin_bridge.dsp.ring import IntRing
from plugin_bridge.engine.live import live_engine
from plugin_bridge.engine.live.performance import Performance
from plugin_bridge.engine.live.session import SessionOptions
from plugin_bridge.panel.client import PanelClient
from plugin_bridge.preset.choices import DeviceChoices
from plugin_bridge.preset.draft import CommandLine

ROUNDS = 4


class Stopwatch(Struct):
    spans_ns: Annotated[IntRing, 1 << 16, 1]
    clock: Annotated[Ints, 2]


FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
FLAGS += ["--disable-background-networking", "--disable-component-update"]
FLAGS += ["--remote-debugging-port=0", "--window-size=1440,900"]
FLAGS += ["--no-sandbox"] * (os.geteuid() == 0)


def _timed(cycle: int, stopwatch: Stopwatch) -> Any:
    """The engine's cycle between two readings of the clock, still with no Python in it."""
    address, watch_at = native.address_of(stopwatch), native.record_at(Stopwatch)
    clock = ctypes.cast(ctypes.CDLL(None).clock_gettime, ctypes.c_void_p).value
    read_clock, monotonic = native.function_at(INT32, INT32, WORD), time.CLOCK_MONOTONIC

    def timed(state: int, left: int, right: int, count: int) -> None:
        watch = watch_at(address)
        read_clock(clock, (monotonic, watch.clock.ctypes.data))
        began = watch.clock[0] * 10**9 + watch.clock[1]
        call_cycle(cycle, (state, left, right, count))
        read_clock(clock, (monotonic, watch.clock.ctypes.data))
        slot = ring.slot(watch.spans_ns, watch.spans_ns.written)
        watch.spans_ns.items[slot, 0] = watch.clock[0] * 10**9 + watch.clock[1] - began
        ring.publish(watch.spans_ns, 1)

    return numba.cfunc(VOID(*CYCLE), **OPTIONS)(timed)


@contextmanager
def _page(address: str) -> Iterator[int]:
    """Gives the browser's process group."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [shutil.which("chromium") or "chromium", *FLAGS, f"--user-data-dir={profile}"]
        quiet: Any = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([*command, address], start_new_session=True, **quiet) as browser:
            try:
                yield browser.pid
            finally:
                os.killpg(browser.pid, signal.SIGKILL)


def _measure(
    performance: Performance,
    address: str,
    stopwatch: Stopwatch,
    found: dict[str, list[Any]],
    round_s: float,
) -> None:
    def listen(condition: str) -> None:
        time.sleep(round_s / 2)
        spans, began = ring.Reader(stopwatch.spans_ns), time.perf_counter()
        time.sleep(round_s)
        spans_us = spans.read()[:, 0] / 1000
        found.setdefault(condition, []).append(
            (len(spans_us) / (time.perf_counter() - began), spans_us)
        )

    try:
        for _ in range(ROUNDS):
            listen("no page")
            with _page(address) as group:
                listen("page open")
                os.killpg(group, signal.SIGSTOP)
                listen("page frozen")
    finally:
        performance.stop()


def main(recording: str, round_s: str = "8") -> None:
    stopwatch, found = blank(Stopwatch), dict[str, list[Any]]()
    timed = _timed(live_engine.compiled().address, stopwatch)
    live_engine.compiled = lambda: timed
    choices = DeviceChoices(preset="guitar-poly", audio="jack", input=recording)
    performance = Performance(choices, CommandLine(), lambda _: None, SessionOptions(loops=True))
    with PanelClient(performance) as panel, performance:
        given = (performance, panel.address, stopwatch, found, float(round_s))
        threading.Thread(target=_measure, args=given).start()
        deque(performance.play(), maxlen=0)
    for condition, rounds in found.items():
        rates, means = [rate for rate, _ in rounds], [spans.mean() for _, spans in rounds]
        p999 = np.percentile(np.concatenate([spans for _, spans in rounds]), 99.9)
        print(
            f"{condition:12} {min(rates):.1f} to {max(rates):.1f} calls a second, "
            f"mean {min(means):.0f} to {max(means):.0f} µs, 99.9% {p999:.0f} µs"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
