"""The lows and highs of a waveform in a fixed number of columns, however long it is."""

import numpy as np

from plugin_bridge.dsp.records import Samples
from plugin_bridge.tracking.listening.conditioning import made_safe

COLUMNS = 3000


class Outline:
    def __init__(self, frames: int, sample_rate: float, columns: int = COLUMNS) -> None:
        self.step, self._seen = -(-frames // columns), 0
        self.times_s = np.arange(0, frames, self.step) / sample_rate
        self.lows, self.highs = np.zeros((2, len(self.times_s)))

    def trace(self, block: Samples) -> Samples:
        """Takes in `block`, and passes it on."""
        columns = np.minimum((self._seen + np.arange(len(block))) // self.step, len(self.lows) - 1)
        safe = made_safe(block).astype(np.float64)
        np.minimum.at(self.lows, columns, safe)
        np.maximum.at(self.highs, columns, safe)
        self._seen += len(block)
        return block
