"""A MIDI file in place of a recording, for the rack to play."""

from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path

import mido
import numpy as np

from plugin_bridge.dsp.records import Samples
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi.sounding import Sounding
from plugin_bridge.midi.wire import Stamped

SAMPLE_RATE, BLOCK = 48_000, 8192
LARGEST_BYTES, LONGEST_S = 20_000_000, 4 * 3600
# A program change in a file names a General MIDI instrument, and would replace the rack's sound.
PLAYED = ("note_on", "note_off", "control_change", "pitchwheel", "aftertouch", "polytouch")


def is_midi_file(path: Path) -> bool:
    """By its content. What cannot be read is left for the audio's reader to explain."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(4) == b"MThd"
    except OSError:
        return False


def _read(path: Path) -> list[mido.Message]:
    if path.stat().st_size > LARGEST_BYTES:
        raise BridgeError(f"{path}: is over {LARGEST_BYTES // 10**6} MB. Export a part of it.")
    try:
        return list(mido.MidiFile(path, clip=True))
    except Exception as error:  # mido raises a different kind for each way of being damaged
        raise BridgeError(
            f"{path}: is not a MIDI file that can be read. Export it again."
        ) from error


class MidiInput:
    """Its messages are played as they are, and whatever it leaves sounding is released."""

    sample_rate = SAMPLE_RATE

    def __init__(self, path: Path) -> None:
        self._messages, sounding, now_s, at = list[Stamped](), Sounding(), 0.0, 0
        for message in _read(path):
            now_s += message.time
            if message.time < 0 or now_s > LONGEST_S:
                raise BridgeError(
                    f"{path}: is over {LONGEST_S // 3600} hours long, or is timed in video frames. "
                    "Export it again, timed in beats."
                )
            at = round(now_s * SAMPLE_RATE)
            if message.type == "note_on" and not message.velocity:
                message = mido.Message("note_off", channel=message.channel, note=message.note)
            if message.type in PLAYED:
                sounding.see(message)
                self._messages.append(Stamped(at, at, message))
        self._messages += [Stamped(at, at, message) for message in sounding.releases()]
        self.frames, self.now, self._done = at + 1, 0, 0

    def share_read(self, frames: int) -> float:
        return frames / self.frames

    def channel(self, _index: int) -> Iterator[Samples]:
        """The guitar is silent."""
        starts = range(0, self.frames, BLOCK)
        return (np.zeros(min(BLOCK, self.frames - start), np.float32) for start in starts)

    def process(self, block: Samples) -> list[Stamped]:
        self.now += len(block)
        first, self._done = (
            self._done,
            bisect_left(self._messages, self.now, key=lambda s: s.played),
        )
        return self._messages[first : self._done]

    def flush(self) -> list[Stamped]:
        return []
