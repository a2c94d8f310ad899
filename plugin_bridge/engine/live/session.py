"""Live playing from start to finish, through devices that come and go."""

import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import mido

from plugin_bridge import device_names
from plugin_bridge.audio.backends import selection
from plugin_bridge.audio.backends.base import LostForGoodError
from plugin_bridge.audio.files.reading import open_recording
from plugin_bridge.engine.channel_choice import find_channel
from plugin_bridge.engine.live import live_engine
from plugin_bridge.engine.live.connection import Connection, Extras
from plugin_bridge.engine.live.latency import Latency, latency_of
from plugin_bridge.engine.live.live_control import LiveControl
from plugin_bridge.engine.live.meter import Reading, dead_input_advice
from plugin_bridge.engine.tuning_fit import out_of_tune_advice, under_range_advice
from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.scanning.catalogue import resolve_rack
from plugin_bridge.midi import pump
from plugin_bridge.midi.ports import Ports
from plugin_bridge.midi.systems import VIRTUAL
from plugin_bridge.preset.choices import DeviceChoices
from plugin_bridge.preset.draft import Draft
from plugin_bridge.preset.folders import takes_folder
from plugin_bridge.preset.watching import Loader

TICK_S = 0.004  # a pedal is obeyed within this
TICKS_TO_A_READING = 16
READINGS_TO_A_CHECK = 3
RETRY_S = 0.5
SWITCH_INTERVAL_S = 0.0005  # Python's default would let the display hold MIDI up for 5 ms
PORT_DRAIN_S = 0.05


@dataclass(frozen=True)
class Status:
    reading: Reading
    preset: str
    is_bypassed: bool
    latency: Latency
    load: float
    dropped_blocks: int
    is_poly: bool


class Performance(ABC):
    """A context manager. However it is left, every note is released."""

    _undo: ExitStack

    @abstractmethod
    def __enter__(self) -> Self: ...

    @abstractmethod
    def play(self) -> Iterator[Status]: ...

    @abstractmethod
    def stop(self) -> None:
        """Ends `play`. Safe in a signal handler or on another thread."""

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._undo.close()


class Session(Performance):
    def __init__(
        self,
        choices: DeviceChoices,
        loader: Loader,
        say: Callable[[str], None],
        *,
        draft: Draft | None = None,
        record_in: Path | None = None,
        loops: bool = False,
        sends_midi: bool = True,
        on_tick: Callable[[], None] | None = None,
    ) -> None:
        """`on_tick` is called every few milliseconds of `play`, on its thread, for a panel."""
        self._on_tick = on_tick
        self._say, self._sends_midi, self._should_stop = say, sends_midi, False
        self.live_control = LiveControl(choices.preset, loader, say, draft)
        self.live_control.on_record = self._switch_recording
        self._takes_folder = record_in or takes_folder()
        racks = [resolve_rack(preset.wired_rack) for preset in self.live_control.reachable]
        self._has_rack = any(rack.slots for rack in racks) or self.live_control.may_reach_any_preset
        if self._has_rack and choices.monitor is None and choices.audio != "file":
            choices = choices.model_copy(update={"monitor": True})
        self._choices, self._extras = choices, Extras(loops=loops, record_in=record_in)
        if choices.input_file:
            recording = open_recording(choices.input_file, say)
            channel = find_channel(recording, self.live_control.preset, choices.channel)
            self._extras = replace(self._extras, recording=recording, channel=channel)
        self.connection: Connection | None = None

    def __enter__(self) -> Self:
        choices, recording = self._choices, self._extras.recording
        if recording and not choices.rate and not choices.wants_output:
            choices = choices.model_copy(update={"rate": round(recording.sample_rate)})
        with ExitStack() as undo:
            undo.callback(sys.setswitchinterval, sys.getswitchinterval())
            sys.setswitchinterval(SWITCH_INTERVAL_S)
            self.backend, reason = selection.open_backend(choices, listens=recording is None)
            undo.callback(self.backend.close)
            live_engine.compiled()
            self._describe_audio(reason)
            self._ports = self._open_ports()
            undo.callback(self._close_ports)
            undo.callback(self._disconnect)
            self._connect([])
            self._undo = undo.pop_all()
        return self

    def stop(self) -> None:
        self._should_stop = True

    @property
    def summary(self) -> str:
        backend, recording = self.backend, self._extras.recording
        source = recording.path.name if recording else backend.device
        return f"{source} · {backend.name} · {backend.sample_rate / 1000:g} kHz"

    def sound_rack(self) -> bool:
        """For a rack that has come since the start. False if that needs a new session."""
        if self._choices.monitor is not None or self._choices.wants_output:
            return True
        self._choices = self._choices.model_copy(update={"monitor": True})
        return self.backend.add_outputs()

    def _switch_recording(self) -> None:
        if self.connection is None:
            self._say("There is no input to record. Choose one first.")
            return
        folder = None if self.connection.recorder else self._takes_folder
        try:
            self.connection.record(folder, self.live_control.preset)
            self._extras = replace(self._extras, record_in=folder)
        except BridgeError as error:
            self._say(str(error))

    @property
    def record_in(self) -> Path | None:
        """While it records."""
        return self._extras.record_in

    def _describe_audio(self, reason: str) -> None:
        backend, choices, recording = self.backend, self._choices, self._extras.recording
        source = recording.path if recording else backend.device
        self._say(f"Audio: {backend.name} ({reason}).")
        self._say(f"Input: {source}, {backend.sample_rate:g} Hz, buffer {backend.buffer}.")
        got = {"rate": backend.sample_rate, "buffer": backend.buffer}
        for key, value in got.items():
            if getattr(choices, key) not in (None, value):
                self._say(f"--{key} was not taken: {backend.name} has set it to {value:g}.")

    def _open_ports(self) -> Ports:
        backend, choices = self.backend, self._choices
        if not self._sends_midi:
            return Ports([], [], [])
        sinks, sources = (backend.midi_ports(is_output=side) for side in (True, False))
        outputs = [name for name in choices.midi_out if not device_names.matches(name, sinks)]
        inputs = [name for name in choices.midi_in if not device_names.matches(name, sources)]
        is_default = not choices.midi_out and not backend.has_midi_port
        try:
            ports = Ports([VIRTUAL] if is_default else outputs, inputs, sinks + sources)
        except BridgeError as error:
            extras = self._extras
            has_other_use = self._has_rack or extras.recording or extras.record_in or self._on_tick
            if not is_default or inputs or not has_other_use:
                raise
            self._say(f"{error} No MIDI is sent.")
            return Ports([], [], [])
        labels = ["JACK port midi_out"] * backend.has_midi_port + ports.labels
        self._say(f"Ready: {', '.join(labels)}.")
        return ports

    def _close_ports(self) -> None:
        self._ports.release()
        time.sleep(PORT_DRAIN_S if self._ports.has_outputs else 0)
        self._ports.close()

    def _connect(self, owed: list[mido.Message]) -> None:
        parts = (self.backend, self._ports, self.live_control, self._extras)
        self.connection = Connection(*parts, self._say, owed)

    def _disconnect(self) -> None:
        connection, self.connection = self.connection, None
        if connection:
            connection.close()

    def _tick(self) -> None:
        if self._on_tick:
            self._on_tick()
        time.sleep(TICK_S)

    def _reconnect(self, lost: Connection) -> None:
        lost.meter.read(self.live_control.preset)
        owed = lost.meter.sounding.releases()
        self._say(f"Audio has stopped on {self.backend.name}. Notes are released. Waiting for it.")
        self._disconnect()
        while not self._should_stop:
            for _ in range(int(RETRY_S / TICK_S)):
                self._tick()
            try:
                self.backend.open()
                self._connect(owed)
            except LostForGoodError:
                raise
            except BridgeError:
                self.backend.close()
            else:
                self._say(f"Audio is back, at {self.backend.sample_rate:g} Hz.")
                return

    def _latency(self, connection: Connection, reading: Reading) -> Latency:
        backend, is_heard = self.backend, self._choices.wants_output and self.backend.output_s
        return latency_of(
            input_s=backend.input_s,
            note_s=reading.last.wait_ms / 1000 if reading.last else 0.0,
            port_s=pump.POLL_S * self._ports.has_outputs,
            rack_s=connection.rack.latency_s,
            output_s=backend.output_s if is_heard else None,
            sound_waits=any(not one.bridge for one in self.live_control.rack.instruments),
        )

    def _serve(self, connection: Connection, checks: bool) -> Status:
        backend, live_control, engine = self.backend, self.live_control, connection.engine
        for _ in range(TICKS_TO_A_READING):
            for message in backend.incoming() + self._ports.receive():
                live_control.obey(engine, message)
            live_control.follow_pedals(engine)
            live_control.follow_actions(engine, connection.signals)
            tempo, fills_attacks = live_control.tempo, not live_control.is_bypassed
            clock_bpm = tempo.clock_bpm(time.monotonic())
            connection.rack.follow(
                fills_attacks=fills_attacks, clock_bpm=clock_bpm, starts=tempo.starts
            )
            self._tick()
        connection.move_files_on()
        connection.rack.tend(live_control.rack, backend.buffer)
        has_new_listener = backend.tend(self._say)
        if checks:
            live_control.check_edits(engine)
            has_new_listener |= self._ports.check(self._say)
        if has_new_listener:
            engine.announce()
        reading = connection.meter.read(live_control.preset)
        if reading.under_range is not None:
            self._say(under_range_advice(live_control.preset, reading.under_range))
        if reading.has_gone_dead and backend.listens and sys.platform == "darwin":
            self._say(dead_input_advice())
        if reading.cents_off is not None:
            self._say(out_of_tune_advice(live_control.preset, reading.cents_off))
        return Status(
            reading,
            live_control.preset_name,
            live_control.is_bypassed,
            self._latency(connection, reading),
            max(backend.load(), connection.rack.load),
            backend.dropped_blocks() + connection.rack.late_blocks,
            live_control.preset.is_poly,
        )

    def play(self, *, waits: bool = True) -> Iterator[Status]:
        """About 15 times a second, until `stop` is called or the file is over.

        Unless it `waits`, a device that stops is an error.
        """
        readings = 0
        while self.connection and not self._should_stop:
            if not self.connection.is_alive():
                if not waits:
                    raise BridgeError(f'"{self.backend.device}" has stopped. Plug it in again.')
                self._reconnect(self.connection)
                continue
            is_over = self.connection.playback is not None and self.connection.playback.is_over
            readings += 1
            yield self._serve(self.connection, readings % READINGS_TO_A_CHECK == 0)
            if is_over:
                return
