"""The pipeline as an audio thread runs it, controlled from another thread with no lock.

Each field that the two share has one writer, and changes in a single store.
"""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Annotated, Any

import mido
import numpy as np
from numpy.typing import NDArray

from plugin_bridge.audio.backends import base
from plugin_bridge.audio.backends.threaded import run_cycle
from plugin_bridge.dsp import native, ring, stopwatch
from plugin_bridge.dsp.kernel import c_function, kernel
from plugin_bridge.dsp.native import VOID
from plugin_bridge.dsp.records import Samples, Struct, blank, by_name
from plugin_bridge.dsp.ring import IntRing, Reader, SampleRing
from plugin_bridge.dsp.stopwatch import Stopwatch
from plugin_bridge.engine import pipeline
from plugin_bridge.engine.live import bursts, mixer
from plugin_bridge.engine.live.bursts import Bursts
from plugin_bridge.engine.live.loop import Loop
from plugin_bridge.engine.live.mixer import DRY, SILENT, Mix, Mixer
from plugin_bridge.engine.pipeline import ANNOUNCE, BYPASS, FREEZE, PANIC, SUSTAIN
from plugin_bridge.hosting.process.shared_memory import SharedMemory
from plugin_bridge.midi import wire
from plugin_bridge.midi.step_clock import Transport
from plugin_bridge.midi.wire import Outbox
from plugin_bridge.once import once
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.clock import HOP_RATE

AUDIO_FRAMES = 1 << 20  # 5 s at the highest rate
EXTRA_MESSAGES = 1024
CHROMA_SPAN_DB = 60.0


class LiveState(Struct):
    convert: int
    state: int
    # Written by the control thread:
    settings: int
    switches: int
    mix: int  # these two are addresses too
    transport: int
    announcements_asked: int
    panics_asked: int
    plays_file: bool
    is_steady: bool
    playback: Annotated[SampleRing, AUDIO_FRAMES, 1]
    extra: Annotated[IntRing, EXTRA_MESSAGES, 3]  # MIDI to send as it is
    # Written by the audio thread:
    extra_sent: int
    announcements_made: int
    panics_made: int
    played_back: int
    cycles: int
    watch: Stopwatch
    bursts: Bursts
    mixer: Mixer
    heard: Annotated[SampleRing, AUDIO_FRAMES, 1]


_live_at, _transport_at = native.record_at(LiveState), native.record_at(Transport)


@kernel
def _play_back(live: LiveState, samples: Samples) -> None:
    ready = min(len(samples), ring.published(live.playback) - live.played_back)
    for n in range(len(samples)):
        slot = ring.slot(live.playback, live.played_back + n)
        samples[n] = live.playback.items[slot, 0] if n < ready else 0
    live.played_back += ready


@kernel
def _send_extra(live: LiveState, outbox: Outbox) -> None:
    while live.extra_sent < ring.published(live.extra):
        row = live.extra.items[ring.slot(live.extra, live.extra_sent)]
        wire.send(outbox, row[0], row[1], row[2])
        live.extra_sent += 1


@kernel
def _follow_song(song: Transport, told: Transport) -> None:
    song.bpm, song.beats, song.at, song.is_rolling = told.bpm, told.beats, told.at, told.is_rolling


def _cycle(address: int, block: int, right: int, count: int) -> None:
    live, samples = _live_at(address), native.samples_at(block, count)
    burst = bursts.usual_size(live.bursts, stopwatch.now_s(live.watch), count)
    if live.plays_file:
        _play_back(live, samples)
    asked, state = live.announcements_asked, pipeline.state_at(live.state)
    settings, mix, transport = live.settings, mixer.mix_at(live.mix), _transport_at(live.transport)
    outbox, song = state.encoder.outbox, state.arpeggiator.clock.transport
    _send_extra(live, outbox)
    first_message = outbox.messages.written
    native.memory_barrier()
    _follow_song(song, transport)
    requests = live.switches | (ANNOUNCE if asked != live.announcements_made else 0)
    live.announcements_made, panics = asked, live.panics_asked
    requests |= PANIC if panics != live.panics_made else 0
    live.panics_made = panics
    pipeline.call(live.convert, (live.state, settings, block, count, requests))
    for n in range(count):
        if not abs(samples[n]) < 1e30:  # NaN or infinity must not reach a loudspeaker
            samples[n] = 0
        live.heard.items[ring.slot(live.heard, live.heard.written + n), 0] = samples[n]
    ring.publish(live.heard, count)
    burst = count if live.is_steady else burst
    mixer.post(live.mixer, mix, outbox, first_message, samples, song)
    mixer.fetch(live.mixer, mix, samples, native.samples_at(right, count), burst)
    live.bursts.rested_from_s = stopwatch.now_s(live.watch)
    live.cycles += 1


@kernel
def _queue(address: int, samples: Samples) -> None:
    playback = _live_at(address).playback
    for n in range(len(samples)):
        playback.items[ring.slot(playback, playback.written + n), 0] = samples[n]
    ring.publish(playback, len(samples))


@kernel
def _queue_message(address: int, status: int, first: int, second: int) -> None:
    extra = _live_at(address).extra
    row = extra.items[ring.slot(extra, extra.written)]
    row[0], row[1], row[2] = status, first, second
    ring.publish(extra, 1)


@kernel
def _hand_over(field: NDArray[np.int64], address: int) -> None:
    native.memory_barrier()
    field[0] = address


@once
def compiled() -> Any:
    pipeline.compiled()
    return c_function(_cycle, VOID(*base.CYCLE))


class LiveEngine:
    def __init__(
        self,
        preset: Preset,
        sample_rate: float,
        *,
        plays_file: bool = False,
        is_steady: bool = False,
    ) -> None:
        self.sample_rate, self._live = sample_rate, blank(LiveState)
        self._live.bursts.sample_rate, self._live.is_steady = sample_rate, is_steady
        stopwatch.configure(self._live.watch)
        self._address, self.state = native.address_of(self._live), pipeline.make_state(sample_rate)
        self._live.convert = pipeline.compiled().address
        self._live.state, self._live.plays_file = native.address_of(self.state), plays_file
        self.plays_file = plays_file
        self._outbox = self.state.encoder.outbox
        # Each with the cycle at which it came.
        self._kept: dict[str, list[tuple[int, object]]] = {}
        self._live.mixer.sample_rate = sample_rate
        self._current: int = DRY
        self._racks: list[SharedMemory] = []
        self._loop: Loop | None = None
        self._set_mix()
        self.set_clock(0, 0, 0, is_rolling=False)
        self.set_preset(preset)
        self.link = base.Engine(compiled().address, self._address, self._outbox)
        self.run(np.zeros(0, np.float32))

    @property
    def cycles(self) -> int:
        return int(self._live.cycles)

    @property
    def frames(self) -> int:
        return int(self._live.heard.written)

    def _point(self, field: str, address: int, target: object) -> None:
        """What it pointed at is kept until the cycle that may still be reading it has ended."""
        _hand_over(by_name(self._live)[field].reshape(1), address)
        kept = self._kept.setdefault(field, [])
        kept.append((self.cycles, target))
        while len(kept) > 1 and kept[1][0] < self.cycles:
            del kept[0]

    def set_preset(self, preset: Preset) -> None:
        settings = pipeline.make_settings(preset.looking_ahead(False), self.sample_rate)
        self._point("settings", native.address_of(settings), settings)
        self.is_poly = preset.is_poly

    def _set_mix(self) -> None:
        mix = blank(Mix)
        mix.current, mix.count = self._current, len(self._racks)
        mix.racks[: mix.count] = [native.address_of(link) for link in self._racks]
        mix.loop = 0 if self._loop is None else native.address_of(self._loop)
        self._point("mix", native.address_of(mix), (mix, self._racks, self._loop))

    def set_rack(
        self,
        shared: SharedMemory | None,
        *,
        passes_dry: bool = False,
        ringing: Sequence[SharedMemory] = (),
    ) -> None:
        """New notes go to `shared`. Those that are `ringing` are still heard."""
        without = DRY if passes_dry else SILENT
        self._current = without if shared is None else native.address_of(shared)
        self._racks = [*ringing] if shared is None else [*ringing, shared]
        self._set_mix()

    def set_loop(self, loop: Loop | None) -> None:
        self._loop = loop
        self._set_mix()

    def set_clock(self, bpm: float, beats: float, at_s: float, *, is_rolling: bool) -> None:
        """Of incoming MIDI clock: its song stood at `beats` when `at_s` had been played."""
        song = blank(Transport)
        song.bpm, song.beats, song.is_rolling = bpm, beats, is_rolling
        song.at = at_s * self.sample_rate
        self._point("transport", native.address_of(song), song)

    def set_switches(self, *, bypass: bool, sustain: bool, freeze: bool = False) -> None:
        self._live.switches = BYPASS * bypass | SUSTAIN * sustain | FREEZE * freeze

    def announce(self) -> None:
        self._live.announcements_asked += 1

    def panic(self) -> None:
        self._live.panics_asked += 1

    def route_positions(self, preset: Preset) -> list[float | None]:
        """For display: each route's place in its range, or None before its source has moved."""
        positions = self.state.modulator.positions[: len(preset.modulation)].tolist()
        return [position if position >= 0 else None for position in positions]

    def sounding_note(self) -> tuple[int | None, float]:
        """The note on the string and its age in seconds. For display: it may be a hop stale."""
        voice = self.state.tracker.voice
        note = round(voice.follower.pitch) if voice.is_sounding else None
        if self.is_poly and sum(one.is_sounding for one in self.state.poly.voices.each) > 1:
            note = None
        return note, float(voice.age) / HOP_RATE

    def chroma(self, preset: Preset) -> list[float]:
        """For display: how strongly each pitch class sounds, from 0 to 1."""
        chroma, (note, _) = [0.0] * 12, self.sounding_note()
        if not preset.is_poly:
            return [float(note is not None and note % 12 == n) for n in range(12)]
        for voice in self.state.poly.voices.each:
            if voice.is_sounding:
                level = min(1.0, max(0.15, 1 + float(voice.level_db) / CHROMA_SPAN_DB))
                chroma[voice.note % 12] = max(chroma[voice.note % 12], level)
        return chroma

    @property
    def next_cue(self) -> int:
        return int(self.state.actions.next_cue)

    def set_controller(self, number: int, value: int) -> None:
        self.state.modulator.controllers[number] = value / 127

    def pluck(self, preset: Preset) -> pipeline.Pluck | None:
        """For display."""
        return pipeline.last_pluck(self.state, preset)

    def cents_off(self) -> float:
        return pipeline.cents_off(self.state)

    def messages(self) -> Reader:
        return Reader(self._outbox.messages)

    def audio(self) -> Reader:
        return Reader(self._live.heard)

    def queue_playback(self, samples: Samples) -> None:
        _queue(self._address, samples)

    @property
    def playback_waiting(self) -> int:
        return int(self._live.playback.written - self._live.played_back)

    def run(self, block: Samples) -> None:
        """One cycle on this thread, while no back end is running."""
        run_cycle(self.link.cycle, self._address, block)

    def send(self, messages: Iterable[mido.Message]) -> None:
        """To the ports with the next block, and not to the rack. Each is of three bytes."""
        room = EXTRA_MESSAGES - int(self._live.extra.written - self._live.extra_sent)
        for message in islice(messages, room):
            _queue_message(self._address, *message.bytes())
