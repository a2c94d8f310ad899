"""What the built-in instruments share: each message is obeyed at its own frame."""

from abc import abstractmethod

from plugin_bridge.dsp.records import Samples
from plugin_bridge.hosting.plugin import Midi, Plugin
from plugin_bridge.midi.receiver import Gesture, Receiver


class OwnInstrument(Plugin):
    vendor, is_instrument, inputs, outputs = "plugin-bridge", True, 0, 1
    _out: Samples

    def __init__(self) -> None:
        self._receiver = Receiver()

    @abstractmethod
    def _obey(self, gesture: Gesture) -> None: ...

    @abstractmethod
    def _render(self, start: int, stop: int) -> None:
        """Fills those frames of `_out`."""

    def process(self, audio: Samples, midi: Midi, side: Samples | None) -> Samples:
        done = 0
        for offset, *message in midi:
            self._render(done, offset)
            done = offset
            for gesture in self._receiver.read(*message):
                self._obey(gesture)
        self._render(done, self._out.shape[1])
        return self._out

    def process_bare(self) -> None:
        self._render(0, self._out.shape[1])
