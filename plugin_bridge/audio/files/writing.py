"""Writes mono 24-bit WAV whose header is true after every block, so that a kill loses nothing."""

import wave
from pathlib import Path

import numpy as np

from plugin_bridge.dsp.records import Samples

FULL_SCALE = 2**23
MOST_FRAMES = (2**32 - 64) // 3  # WAV counts its bytes in 32 bits


class WavWriter:
    def __init__(self, path: Path, sample_rate: float) -> None:
        self._file = path.open("wb")
        self._wave = wave.Wave_write(self._file)
        self._wave.setparams((1, 3, round(sample_rate), 0, "NONE", "not compressed"))
        self.frames = 0
        self.write(np.zeros(0, np.float32))

    def write(self, samples: Samples) -> None:
        scaled = np.rint(np.clip(np.nan_to_num(samples), -1, 1 - 1 / FULL_SCALE) * FULL_SCALE)
        self._wave.writeframes(scaled.astype("<i4").view(np.uint8).reshape(-1, 4)[:, :3].tobytes())
        self._file.flush()
        self.frames += len(samples)

    def close(self) -> None:
        with self._file:
            self._wave.close()
