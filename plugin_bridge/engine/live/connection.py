"""One unbroken run of a back end, with the engine and the readers that belong to it."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np

from plugin_bridge.audio.backends.base import Backend
from plugin_bridge.audio.files.reading import Recording
from plugin_bridge.engine.live.live_control import LiveControl
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.live_rack import LiveRack
from plugin_bridge.engine.live.meter import Meter
from plugin_bridge.engine.live.playback import Playback
from plugin_bridge.engine.live.recorder import Recorder
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi.ports import Ports
from plugin_bridge.midi.pump import Pump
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
        self,
        backend: Backend,
        ports: Ports,
        live_control: LiveControl,
        extras: Extras,
        say: Callable[[str], None],
        owed: list[mido.Message],
    ) -> None:
        """`owed` are releases that the last connection could not deliver."""
        self._backend, self._ports, self._say = backend, ports, say
        kind = {"plays_file": not backend.listens, "is_steady": backend.is_steady}
        engine = LiveEngine(live_control.preset, backend.sample_rate, **kind)
        engine.send_first(owed)
        engine.announce()
        live_control.apply_switches(engine)
        self.engine, self.meter, self.audio = engine, Meter(engine), engine.audio()
        self.playback, self.signals = None, engine.messages()
        if extras.recording:
            self.playback = Playback(extras.recording, extras.channel, engine, extras.loops)
        self.recorder = (
            Recorder(extras.record_in, engine, live_control.preset) if extras.record_in else None
        )
        with ExitStack() as undo:
            undo.callback(self._end_recording)
            if ports.has_outputs:
                undo.callback(Pump(engine.messages(), ports).close)
            self.rack = LiveRack(engine, say)
            undo.callback(self.rack.close)
            self.rack.tend(live_control.rack, backend.buffer)
            undo.callback(self._stop_audio)
            backend.start(engine.link)
            self._undo = undo.pop_all()
        if self.recorder:
            say(f"Recording to {self.recorder.path} and .mid.")
        self._frames, self._moved_at = 0, time.monotonic() + SLOW_START_S

    def is_alive(self) -> bool:
        if self.engine.frames != self._frames:
            self._frames, self._moved_at = self.engine.frames, time.monotonic()
        stalled_s = STALLED_S + 2 * self._backend.buffer / self._backend.sample_rate
        return self._backend.is_running() and time.monotonic() - self._moved_at < stalled_s

    def move_files_on(self) -> None:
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
        engine, backend = self.engine, self._backend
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
