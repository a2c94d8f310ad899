"""The exported CLAP in our own host, and what the converter makes of the same audio."""

from functools import cache

import mido
import numpy as np

from plugin_bridge.hosting.formats.loading import open_plugin
from plugin_bridge.hosting.plugin import Playing
from plugin_bridge.preset.rack import Slot
from tests.support.hands import GUITAR, sound_of, sweeps
from tests.support.sounds import RATE, stamped

AS_EXPORTED = {"midi.aftertouch": True, "pluck.cc": 16}


class Hosted:
    def __init__(self, folder, rate=RATE, block=256, **parameters):
        path = str(folder / "plugin-bridge.clap")
        self.plugin = open_plugin(Slot(plugin=path, format="clap", parameters=parameters))
        self.plugin.activate(rate, block)
        self.plugin.playing = self.song = Playing()
        self._block_s = block / rate
        self._block, self._now, self.sound = block, 0, []

    def set(self, name, value):
        parameter = self.plugin.parameter(name)
        self.plugin.set(parameter, parameter.raw_of(value))

    def play(self, audio, right=None):
        """Its messages, each with its frame as its time."""
        messages = []
        sides = np.stack([audio, audio if right is None else right])
        sides = np.pad(sides, ((0, 0), (0, -len(audio) % self._block)))
        for block in np.split(sides, sides.shape[1] // self._block, axis=1):
            self.sound.append(self.plugin.process(block, (), None).copy())
            for offset, *data in self.plugin.sent:
                size = 2 if 0xC0 <= data[0] < 0xE0 else 3
                messages.append(mido.Message.from_bytes(data[:size], time=self._now + offset))
            self._now += self._block
            self.song.beats += self._block_s * self.song.bpm / 60
        return messages


def plucked(notes):
    """On a simulated guitar with one pickup."""
    return sound_of(GUITAR, [98], notes)


@cache
def lesson(strings=6):
    return plucked(sweeps(GUITAR, 6)[: 6 * strings])


def notes_of(messages):
    return [(m.time, *m.bytes()) for m in messages if m.type in ("note_on", "note_off")]


def converted(audio, preset="guitar", settings=None, rate=RATE):
    rows = stamped(audio, preset, AS_EXPORTED | (settings or {}), rate)
    return [row.message.copy(time=row.sent) for row in rows]
