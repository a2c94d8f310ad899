"""One unbroken run of a back end, with the engine and the readers that belong to it."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from plugin_bridge.audio.files.reading import Recording
from plugin_bridge.engine.live.devices import Devices
from plugin_bridge.engine.live.latency import Latency, latency_of
from plugin_bridge.engine.live.live_rack import LiveRack
from plugin_bridge.engine.live.meter import Meter, Reading
from plugin_bridge.engine.live.owner import SettingsOwner
from plugin_bridge.engine.live.playback import Playback
from plugin_bridge.engine.live.recorder import Recorder
from plugin_bridge.engine.live.status import Status
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi import pump, wire
from plugin_bridge.preset.schema import Preset

STALLED_S = 1.0  # with no block for so long, the device has gone without saying so
SLOW_START_S = 3.0
DELIVERY_CYCLES = 3
DELIVERY_S = 0.5


@dataclass(frozen=True)
class Extras:
    recording: Recording | None = None  # played in place of the input
    channel: int = 0
    loops: bool = False
    record_in: Path | None = None


class Connection:
    def __init__(
        self, devices: Devices, owner: SettingsOwner, extras: Extras, say: Callable[[str], None]
    ) -> None:
        backend = self.backend = devices.backend
        self._ports, self._owner, self._say = devices.ports, owner, say
        self._pump: pump.Pump | None = None
        self.playback: Playback | None = None
        self.recorder: Recorder | None = None
        with ExitStack() as undo:
            undo.callback(owner.lose_engine)
            engine = self.engine = owner.start_engine(
                backend.sample_rate, plays_file=not backend.listens, is_steady=backend.is_steady
            )
            self.meter, self.audio, self._signals = Meter(engine), engine.audio(), engine.messages()
            if extras.recording:
                self.playback = Playback(extras.recording, extras.channel, engine, extras.loops)
            if extras.record_in:
                self.recorder = Recorder(extras.record_in, engine, owner.preset)
            undo.callback(self._end_recording)
            undo.callback(self._stop_pump)
            self._start_pump()
            self.rack = LiveRack(engine, say)
            undo.callback(self.rack.close)
            self.rack.tend(owner.rack, backend.buffer)
            undo.callback(self._stop_audio)
            backend.start(engine.link)
            self._undo = undo.pop_all()
        if self.recorder:
            say(f"Recording to {self.recorder.path} and .mid.")
        self._frames, self._moved_at = 0, time.monotonic() + SLOW_START_S

    def is_alive(self) -> bool:
        if self.engine.frames != self._frames:
            self._frames, self._moved_at = self.engine.frames, time.monotonic()
        stalled_s = STALLED_S + 2 * self.backend.buffer / self.backend.sample_rate
        return self.backend.is_running() and time.monotonic() - self._moved_at < stalled_s

    def _start_pump(self) -> None:
        """A port may come at any time."""
        if self._ports.has_outputs and not self._pump:
            self._pump = pump.Pump(self.engine.messages(), self._ports)

    def _stop_pump(self) -> None:
        if self._pump:
            self._pump.close()

    def take_signals(self) -> set[int]:
        rows = self._signals.read().tolist() if self._signals.has_news else []
        return {row[wire.FIRST] for row in rows if row[wire.STATUS] == wire.SIGNAL}

    def _latency(self, reading: Reading, is_heard: bool) -> Latency:
        backend = self.backend
        return latency_of(
            input_s=backend.input_s,
            note_s=reading.last.wait_ms / 1000 if reading.last else 0.0,
            port_s=pump.POLL_S * self._ports.has_outputs,
            rack_s=self.rack.latency_s,
            output_s=backend.output_s if is_heard and backend.output_s else None,
            sound_waits=any(not one.bridge for one in self._owner.preset.rack.instruments),
        )

    def tend(self, *, is_heard: bool) -> Status:
        owner, backend = self._owner, self.backend
        self._start_pump()
        self._move_files_on()
        self.rack.tend(owner.rack, backend.buffer, owner.upcoming_racks if is_heard else ())
        reading = self.meter.read(owner.preset)
        return Status(
            reading,
            owner.label,
            owner.is_bypassed,
            self._latency(reading, is_heard),
            max(backend.load(), self.rack.load),
            backend.dropped_blocks() + self.rack.late_blocks,
            owner.preset.is_poly,
        )

    def _move_files_on(self) -> None:
        if self.playback:
            self.playback.top_up()
        if self.recorder:
            try:
                self.recorder.write()
            except BridgeError as error:  # a full disk must not stop the music
                self._say(f"{error} Recording has stopped.")
                self._end_recording(is_broken=True)

    def record(self, folder: Path | None, preset: Preset) -> None:
        """Ends the take, and with a folder starts another."""
        ended = self.recorder
        self._end_recording()
        if ended:
            self._say(f"Recorded {ended.path} and .mid.")
        if folder:
            self.recorder = Recorder(folder, self.engine, preset)
            self.engine.announce()
            self._say(f"Recording to {self.recorder.path} and .mid.")

    def _end_recording(self, is_broken: bool = False) -> None:
        recorder, self.recorder = self.recorder, None
        if recorder is None:
            return
        try:
            if not is_broken:
                recorder.write(is_last=True)
            recorder.close()
        except BridgeError as error:
            if not is_broken:
                self._say(str(error))
        if recorder.lost_frames:
            self._say(f"The disk was too slow: {recorder.lost_frames} samples are silence.")

    def _stop_audio(self) -> None:
        engine, backend = self.engine, self.backend
        engine.set_switches(bypass=True, sustain=False)
        until, deadline = engine.cycles + DELIVERY_CYCLES, time.monotonic() + DELIVERY_S
        while engine.cycles < until and backend.is_running() and time.monotonic() < deadline:
            time.sleep(0.002)
        if engine.cycles < until:  # closing a dead device can take long, so do not wait for it
            self._ports.release()
        backend.close()
        engine.run(np.zeros(0, np.float32))

    def close(self) -> None:
        """Releases every note, whether or not the device still answers."""
        self._undo.close()
