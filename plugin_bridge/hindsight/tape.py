"""Keeps the low partials of a recording on disk, for a closer look once its notes are known."""

import tempfile
from array import array
from contextlib import suppress

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from plugin_bridge.dsp.records import Doubles, Samples
from plugin_bridge.files import using_temporary_folder
from plugin_bridge.tracking.clock import RATE as HEARD_RATE

STRIDE = 4
RATE, HIGHEST_HZ = HEARD_RATE // STRIDE, 2700.0  # two partials of a guitar's highest note
# A low-pass that is 60 dB down by the first frequency that would fold to under that. It is made
# here, since loading scipy's filters costs 50 MB.
REACH, STEEPNESS = 72, 5.65  # samples to each side, and Kaiser's beta
_LOW_PASS = (
    np.sinc(np.arange(-REACH, REACH + 1) / STRIDE) * np.kaiser(2 * REACH + 1, STEEPNESS) / STRIDE
)
SAMPLE = np.dtype(np.float16)


class Tape:
    """It holds the conditioner's audio, which is in tune and so runs at a speed of its own.

    Its file has no name, and goes when it is closed.
    """

    def __init__(self, *, is_bright: bool = False) -> None:
        """One that `is_bright` keeps every sample, and so the high partials too."""
        self._stride = 1 if is_bright else STRIDE
        with using_temporary_folder():
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._held = np.zeros(REACH)
        self._places, self._times_s, self.length = array("d"), array("d"), 0

    def _thinned(self, audio: Samples) -> Doubles:
        """It is not delayed, so the last few samples wait for those that follow."""
        held = np.concatenate([self._held, audio])
        count = max(0, (len(held) - 2 * REACH) // STRIDE)
        self._held = held[count * STRIDE :]
        if not count:
            return held[:0]
        return np.asarray(sliding_window_view(held, len(_LOW_PASS))[::STRIDE][:count] @ _LOW_PASS)

    def add(self, hops: Samples, times_s: Doubles) -> None:
        """The conditioner's hops, and when each began in the recording."""
        if not len(hops):
            return
        stride = self._stride
        kept = self._thinned(np.ravel(hops)) if stride > 1 else np.ravel(hops)
        with using_temporary_folder():
            self._file.write(kept.astype(SAMPLE).tobytes())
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
