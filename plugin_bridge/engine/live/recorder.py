"""Records the dry audio and its MIDI side by side. Both files are whole after every write."""

from contextlib import ExitStack, closing
from datetime import datetime
from itertools import count
from pathlib import Path

import numpy as np

from plugin_bridge.audio.files.writing import MOST_FRAMES, WavWriter
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import blaming
from plugin_bridge.midi import wire
from plugin_bridge.midi.programs import instrument_messages
from plugin_bridge.midi.smf import MidiFileWriter
from plugin_bridge.midi.sounding import Sounding
from plugin_bridge.midi.timeline import Timeline
from plugin_bridge.preset.schema import Preset


def takes_in(folder: Path) -> set[Path]:
    return set(folder.glob("take-*.wav"))


def _free_name(folder: Path) -> Path:
    stem = datetime.now().strftime("take-%Y-%m-%d-%H%M%S")
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}.wav" for n in count(1))
    return next(p for p in paths if not p.exists() and not p.with_suffix(".mid").exists())


class Recorder:
    """Sample 0 of the audio is tick 0 of the MIDI. A note that began before it is left out."""

    def __init__(self, folder: Path, engine: LiveEngine, preset: Preset) -> None:
        self._engine, self._audio, self._messages = engine, engine.audio(), engine.messages()
        self._origin, self._started = self._audio.position, set[tuple[int, int]]()
        self._sounding = Sounding()
        self._timeline, rate = Timeline(engine.sample_rate), engine.sample_rate
        with blaming(folder), ExitStack() as undo:
            folder.mkdir(parents=True, exist_ok=True)
            self.path = _free_name(folder)
            midi_path, head = self.path.with_suffix(".mid"), instrument_messages(preset)
            for path in (self.path, midi_path):
                undo.callback(path.unlink, missing_ok=True)
            self._wav = undo.enter_context(closing(WavWriter(self.path, rate)))
            self._midi = MidiFileWriter(midi_path, rate, self.path.stem, instrument=head)
            undo.pop_all()

    def _add(self, stamped: wire.Stamped) -> None:
        sent, played, message = stamped
        if message.type == "note_on":
            self._started.add((message.channel, message.note))
        if message.type != "note_off" or (message.channel, message.note) in self._started:
            self._sounding.see(message)
            sent, played = (max(0, at - self._origin) for at in (sent, played))
            self._timeline.add(wire.Stamped(sent, played, message))

    def write(self, *, is_last: bool = False) -> None:
        self._timeline.is_poly = self._engine.is_poly
        samples = self._audio.read()[:, 0]
        now = self._audio.position - self._origin
        if now > MOST_FRAMES:
            raise BridgeError(f"{self.path}: has reached WAV's limit of 4 GB. Start a new take.")
        for stamped in wire.stamped(self._messages.read().tolist()):
            self._add(stamped)
        for message in self._sounding.releases() if is_last else ():
            self._timeline.add(wire.Stamped(now, now, message))
        with blaming(self.path.with_suffix(".mid")):
            settled = self._timeline.take(None if is_last else now)
            self._midi.write(settled, now, self._timeline.pending)
        with blaming(self.path):
            if lost := now - len(samples) - self._wav.frames:  # silence keeps the two aligned
                self._wav.write(np.zeros(lost, np.float32))
            self._wav.write(samples)

    @property
    def lost_frames(self) -> int:
        return self._audio.dropped

    def close(self) -> None:
        with blaming(self.path), closing(self._wav):
            self._midi.close()
