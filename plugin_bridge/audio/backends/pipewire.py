"""PipeWire has no fixed buffer: each client asks for one, through its environment."""

import os
import threading
from collections.abc import Callable
from contextlib import closing
from typing import Any

from plugin_bridge.audio.backends.base import DEFAULT_BUFFER, DEFAULT_RATE
from plugin_bridge.preset.choices import DeviceChoices

LATENCY, RATE = "PIPEWIRE_LATENCY", "PIPEWIRE_RATE"
SETTLING_CYCLES, SETTLING_S = 4, 1.0
_USERS_OWN = {name: os.environ[name] for name in (LATENCY, RATE) if name in os.environ}


def _running_at(client: Any) -> tuple[int, int]:
    """Until its cycles run, a client is told the rate and the buffer that it asked for."""
    cycles = threading.Semaphore(0)
    with closing(client):
        client.set_process_callback(lambda _frames: cycles.release())
        client.activate()
        all(cycles.acquire(timeout=SETTLING_S) for _ in range(SETTLING_CYCLES))
        return client.samplerate, client.blocksize


def ask(choices: DeviceChoices, new_client: Callable[[], Any]) -> tuple[int, int]:
    """For the clients made from now on. Gives the rate and the buffer that they will get."""
    frames = _USERS_OWN.get(LATENCY, "").partition("/")[0]
    buffer = choices.buffer or (int(frames) if frames.isdecimal() else DEFAULT_BUFFER)
    os.environ.pop(RATE, None)
    os.environ.update(_USERS_OWN | ({RATE: f"1/{choices.rate}"} if choices.rate else {}))
    rate = choices.rate or DEFAULT_RATE
    for _ in range(2):  # a buffer is asked for as a time, so the rate must be the true one
        os.environ[LATENCY], asked = f"{buffer}/{rate}", rate
        rate, given = _running_at(new_client())
        if rate == asked:
            break
    return rate, given
