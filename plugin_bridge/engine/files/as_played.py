"""Converts a recording into messages in the order of playing, dated at their attacks."""

from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.converter import Converter
from plugin_bridge.midi.timeline import Timeline
from plugin_bridge.midi.wire import Stamped
from plugin_bridge.preset.schema import Preset


class AsPlayed:
    def __init__(self, preset: Preset, sample_rate: float) -> None:
        self.converter = Converter(preset, sample_rate)
        self._timeline = Timeline(sample_rate, is_poly=preset.is_poly)
        self.now = 0  # the samples read so far

    def process(self, block: Samples) -> list[Stamped]:
        """The messages that nothing later can move."""
        self.now += len(block)
        for stamped in self.converter.process_stamped(block):
            self._timeline.add(stamped)
        return self._timeline.take(self.now)

    def flush(self) -> list[Stamped]:
        for stamped in self.converter.flush_stamped():
            self._timeline.add(stamped)
        return self._timeline.take()
