"""What the built-in instruments share: each message is obeyed at its own frame."""

from abc import abstractmethod
from itertools import groupby
from typing import Any

from plugin_bridge.dsp.records import Samples
from plugin_bridge.hosting.plugin import Midi, Plugin
from plugin_bridge.midi.receiver import SLIDE, Gesture
from plugin_bridge.midi.slides import SlideReceiver
from plugin_bridge.midi.wire import NOTES


class OwnInstrument(Plugin):
    vendor, is_instrument, inputs, outputs = "plugin-bridge", True, 0, 1
    follows_slides = True
    _out: Samples
    _voices: dict[tuple[int, int], Any]  # by channel and key

    def __init__(self) -> None:
        self._receiver = SlideReceiver()

    @abstractmethod
    def _obey(self, gesture: Gesture) -> None: ...

    @abstractmethod
    def _render(self, start: int, stop: int) -> None:
        """Fills those frames of `_out`."""

    def _hand_on(self, slide: Gesture) -> None:
        if (old := divmod(int(slide.value), NOTES)) in self._voices:
            self._voices[slide.channel, slide.key] = self._voices.pop(old)

    def process(self, audio: Samples, midi: Midi, side: Samples | None) -> Samples:
        done = 0
        for offset, rows in groupby(midi, key=lambda row: row[0]):
            self._render(done, offset)
            done = offset
            for gesture in self._receiver.read_together([list(row[1:]) for row in rows]):
                (self._hand_on if gesture.kind == SLIDE else self._obey)(gesture)
        self._render(done, self._out.shape[1])
        return self._out

    def process_bare(self) -> None:
        self._render(0, self._out.shape[1])
