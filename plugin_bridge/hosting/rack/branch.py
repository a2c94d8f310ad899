"""One chain of the rack: the guitar's effects, or an instrument and its own."""

import numpy as np

from plugin_bridge.dsp.records import Samples
from plugin_bridge.hosting.plugin import Midi
from plugin_bridge.hosting.rack.stage import Delay, Fader, Stage
from plugin_bridge.midi import wire
from plugin_bridge.preset.rack import HostedInstrument


class Branch:
    def __init__(self, sample_rate: float, block: int) -> None:
        self.stages: list[tuple[int, Stage]] = []
        self.audio = np.zeros((2, block), np.float32)
        self.delay, self.fader = Delay(), Fader(sample_rate)
        self.layer: HostedInstrument | None = None
        self._sent: dict[tuple[int, int], int] = {}  # by channel and key, the key that it became
        self._last_frame: Samples | None = None  # before its order changed

    @property
    def latency(self) -> int:
        return sum([stage.plugin.latency for _, stage in self.stages])

    def arrange(self, stages: list[tuple[int, Stage]]) -> None:
        if self.stages and stages != self.stages:
            self._last_frame = self.audio[:, -1:].copy()
        self.stages = stages

    def smooth(self) -> None:
        """After a block. The step that a new order has made in the wave is spread over it."""
        if self._last_frame is not None:
            fade = np.linspace(1, 0, self.audio.shape[1], dtype=np.float32)
            self.audio += (self._last_frame - self.audio[:, :1]) * fade
            self._last_frame = None

    def _key_for(self, key: int, velocity: int) -> int | None:
        layer = self.layer
        if (
            layer
            and layer.lowest <= key <= layer.highest
            and layer.softest <= velocity <= layer.hardest
        ):
            return key + layer.transpose if 0 <= key + layer.transpose < wire.NOTES else None
        return None

    def notes_in(self, midi: Midi) -> Midi:
        """A note ends as it began, even if the layer has been changed since."""
        own: list[tuple[int, int, int, int]] = []
        for frame, status, first, second in midi:
            kind, note = status & 0xF0, (status & 0x0F, first)
            key: int | None = first
            if kind == wire.NOTE_OFF:
                key = self._sent.pop(note, None)
            elif kind == wire.NOTE_ON and (key := self._key_for(first, second)) is not None:
                self._sent[note] = key
            if key is not None:
                own.append((frame, status, key, second))
        return own
