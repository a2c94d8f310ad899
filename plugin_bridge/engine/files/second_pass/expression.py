"""Keeps the live tracker's bends, levels and plucking points on disk, until notes are chosen."""

import tempfile
from array import array
from bisect import bisect_left, bisect_right
from contextlib import suppress

import numpy as np

from plugin_bridge.dsp.records import Doubles
from plugin_bridge.engine.files.second_pass.journal import AT, WAIT
from plugin_bridge.files import using_temporary_folder

OLDEST_S = 0.5  # no event is dated further back than this


class Expression:
    """Its file has no name, and goes when it is closed."""

    def __init__(self, sample_rate: float) -> None:
        with using_temporary_folder():
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._oldest = OLDEST_S * sample_rate
        self._known_at, self._offsets = array("d"), array("q", [0])

    def add(self, rows: Doubles) -> None:
        if len(rows):
            self._known_at.append(rows[-1, AT] + rows[-1, WAIT])
            with using_temporary_folder():
                size = self._file.write(rows[:, :WAIT].tobytes())
                self._file.flush()
            self._offsets.append(self._offsets[-1] + size)

    def between(self, first: float, stop: float) -> Doubles:
        """The events from one sample to another, with no waits."""
        start = self._offsets[bisect_left(self._known_at, first)]
        last = min(bisect_right(self._known_at, stop + self._oldest) + 1, len(self._known_at))
        self._file.seek(start)
        rows = np.frombuffer(self._file.read(self._offsets[last] - start)).reshape(-1, WAIT)
        return np.pad(rows[(rows[:, AT] >= first) & (rows[:, AT] < stop)], ((0, 0), (0, 1)))

    def close(self) -> None:
        with suppress(OSError):  # what would not fit is tried again
            self._file.close()
