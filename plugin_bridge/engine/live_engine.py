"""The pipeline as an audio thread runs it, steered from another thread with no lock.

Each field that the two share has one writer, and changes in a single store.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any

import mido
import numpy as np

from plugin_bridge.audio import backend
from plugin_bridge.audio.threaded import run_cycle
from plugin_bridge.dsp import native, ring
from plugin_bridge.dsp.kernel import Record, Samples, blank, c_function, kernel, record
from plugin_bridge.dsp.native import VOID
from plugin_bridge.dsp.ring import Reader
from plugin_bridge.engine import pipeline
from plugin_bridge.engine.pipeline import ANNOUNCE, BYPASS, SUSTAIN
from plugin_bridge.midi import wire
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.clock import HOP_RATE

AUDIO = ring.ring("f4", 1 << 20)  # 5 s at the highest rate
LIVE = record(
    ("convert", "i8"),
    ("state", "i8"),
    # Written by the steering thread:
    ("settings", "i8"),
    ("switches", "i8"),
    ("announcements_asked", "i8"),
    ("plays_file", "?"),
    ("playback", AUDIO),
    # Written by the audio thread:
    ("announcements_made", "i8"),
    ("played_back", "i8"),
    ("cycles", "i8"),
    ("heard", AUDIO),
)
_live_at = native.record_at(LIVE)


@kernel
def _play_back(live: Record, samples: Samples) -> None:
    ready = min(len(samples), ring.published(live.playback) - live.played_back)
    for n in range(len(samples)):
        slot = ring.slot(live.playback, live.played_back + n)
        samples[n] = live.playback.items[slot, 0] if n < ready else 0
    live.played_back += ready


def _cycle(address: int, block: int, count: int) -> None:
    live, samples = _live_at(address), native.samples_at(block, count)
    if live.plays_file:
        _play_back(live, samples)
    asked, settings = live.announcements_asked, live.settings
    native.fence()
    requests = live.switches | (ANNOUNCE if asked != live.announcements_made else 0)
    live.announcements_made = asked
    pipeline.call(live.convert, (live.state, settings, block, count, requests))
    for n in range(count):
        if not abs(samples[n]) < 1e30:  # NaN or infinity must not reach a loudspeaker
            samples[n] = 0
        live.heard.items[ring.slot(live.heard, live.heard.written + n), 0] = samples[n]
    ring.publish(live.heard, count)
    live.cycles += 1


@kernel
def _queue(address: int, samples: Samples) -> None:
    playback = _live_at(address).playback
    for n in range(len(samples)):
        playback.items[ring.slot(playback, playback.written + n), 0] = samples[n]
    ring.publish(playback, len(samples))


@kernel
def _hand_over(address: int, settings: int) -> None:
    native.fence()
    _live_at(address).settings = settings


@cache
def compiled() -> Any:
    pipeline.compiled()
    return c_function(_cycle, VOID(*backend.CYCLE))


class LiveEngine:
    def __init__(self, preset: Preset, sample_rate: float, *, plays_file: bool = False) -> None:
        self.sample_rate, self._live = sample_rate, blank(LIVE)
        self._address, self._state = native.address_of(self._live), pipeline.make_state(sample_rate)
        self._live["convert"] = pipeline.compiled().address
        self._live["state"], self._live["plays_file"] = native.address_of(self._state), plays_file
        self._outbox = self._state["encoder"]["outbox"]
        self._settings: list[tuple[int, Record]] = []  # each with the cycle at which it came
        self.set_preset(preset)
        self.link = backend.Engine(compiled().address, self._address, self._outbox)
        self.run(np.zeros(0, np.float32))

    @property
    def cycles(self) -> int:
        return int(self._live["cycles"])

    @property
    def frames(self) -> int:
        return int(self._live["heard"]["written"])

    def set_preset(self, preset: Preset) -> None:
        settings = pipeline.make_settings(preset, self.sample_rate)
        _hand_over(self._address, native.address_of(settings))
        self._settings.append((self.cycles, settings))
        # Old settings are kept until the cycle that may still be reading them has ended.
        while len(self._settings) > 1 and self._settings[1][0] < self.cycles:
            del self._settings[0]

    def set_switches(self, *, bypass: bool, sustain: bool) -> None:
        self._live["switches"] = BYPASS * bypass | SUSTAIN * sustain

    def announce(self) -> None:
        self._live["announcements_asked"] += 1

    def held_note(self) -> tuple[int | None, float]:
        """The note on the string and its age in seconds. For display: it may be a hop stale."""
        voice = self._state["tracker"]["voice"]
        note = round(voice["follower"]["pitch"]) if voice["is_sounding"] else None
        return note, float(voice["age"]) / HOP_RATE

    def messages(self) -> Reader:
        return Reader(self._outbox["messages"])

    def audio(self) -> Reader:
        return Reader(self._live["heard"])

    def queue_playback(self, samples: Samples) -> None:
        _queue(self._address, samples)

    @property
    def playback_waiting(self) -> int:
        return int(self._live["playback"]["written"] - self._live["played_back"])

    def run(self, block: Samples) -> None:
        """One cycle on this thread, while no back end is running."""
        run_cycle(self.link.cycle, self._address, block)

    def send_first(self, messages: Iterable[mido.Message]) -> None:
        """While no back end is running."""
        for message in messages:
            sent = self._outbox["messages"]
            sent["items"][sent["written"], wire.STATUS :] = message.bytes()
            sent["written"] += 1
