"""Keeps the low partials of a recording on disk, for a closer look once its notes are known."""

import tempfile
from array import array
from contextlib import suppress

import numpy as np
from scipy import signal

from plugin_bridge.dsp.records import Doubles, Samples
from plugin_bridge.files import using_temporary_folder
from plugin_bridge.tracking.clock import RATE as HEARD_RATE

STRIDE = 4
RATE, HIGHEST_HZ = HEARD_RATE // STRIDE, 2700.0  # two partials of a guitar's highest note
SAMPLE = np.dtype(np.float16)


class Tape:
    """It holds the conditioner's audio, which is in tune and so runs at a speed of its own.

    Its file has no name, and goes when it is closed.
    """

    def __init__(self, stride: int = STRIDE) -> None:
        """With a `stride` of 1, it keeps the high partials too."""
        self._stride = stride
        with using_temporary_folder():
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._low_pass = signal.ellip(6, 1, 60, HIGHEST_HZ, output="sos", fs=HEARD_RATE)
        self._held = np.zeros((len(self._low_pass), 2))
        self._places, self._times_s, self.length = array("d"), array("d"), 0

    def add(self, hops: Samples, times_s: Doubles) -> None:
        """The conditioner's hops, and when each began in the recording."""
        if not len(hops):
            return
        low, stride = np.ravel(hops).astype(float), self._stride
        if stride > 1:
            low, self._held = signal.sosfilt(self._low_pass, low, zi=self._held)
        with using_temporary_folder():
            self._file.write(low[::stride].astype(SAMPLE).tobytes())
            self._file.flush()
        self._places.extend([self.length, self.length + (hops.size - hops.shape[1]) // stride])
        self._times_s.extend(times_s[[0, -1]])
        self.length += hops.size // stride

    def place_of(self, time_s: float) -> int:
        return round(np.interp(time_s, np.frombuffer(self._times_s), np.frombuffer(self._places)))

    def times_of(self, places: Doubles) -> Doubles:
        return np.interp(places, np.frombuffer(self._places), np.frombuffer(self._times_s))

    def read(self, first: int, count: int) -> Samples:
        """There is silence before the start and after the end."""
        audio, before = np.zeros(count, np.float32), min(count, max(0, -first))
        self._file.seek(max(0, first) * SAMPLE.itemsize)
        stored = np.frombuffer(self._file.read((count - before) * SAMPLE.itemsize), SAMPLE)
        audio[before : before + len(stored)] = stored
        return audio

    def close(self) -> None:
        with suppress(OSError):  # what a full disk refused is tried once more, and is not wanted
            self._file.close()
