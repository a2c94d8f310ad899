"""Writes mono 24-bit WAV whose header is true after every block, so that a kill loses nothing."""

import struct
from pathlib import Path

import numpy as np

from plugin_bridge.dsp.records import Samples
from plugin_bridge.files import append_whole

FULL_SCALE = 2**23
MOST_FRAMES = (2**32 - 64) // 3  # WAV counts its bytes in 32 bits


def _header(sample_rate: int, frames: int) -> bytes:
    """The wave module's writer cannot be closed once a write has failed."""
    shape = struct.pack("<IHHIIHH", 16, 1, 1, sample_rate, 3 * sample_rate, 3, 24)
    whole, data = (struct.pack("<I", size + 3 * frames) for size in (36, 0))
    return b"RIFF" + whole + b"WAVEfmt " + shape + b"data" + data


class WavWriter:
    def __init__(self, path: Path, sample_rate: float) -> None:
        self._file, self._rate, self.frames = path.open("wb", buffering=0), round(sample_rate), 0
        try:
            append_whole(self._file, _header(self._rate, 0))
        except OSError:
            self.close()
            raise

    def write(self, samples: Samples) -> None:
        scaled = np.rint(np.clip(np.nan_to_num(samples), -1, 1 - 1 / FULL_SCALE) * FULL_SCALE)
        data = scaled.astype("<i4").view(np.uint8).reshape(-1, 4)[:, :3].tobytes()
        append_whole(self._file, data)
        self.frames += len(samples)
        self._file.seek(0)
        self._file.write(_header(self._rate, self.frames))

    def close(self) -> None:
        self._file.close()
