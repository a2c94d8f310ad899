"""A ring with one writer that never waits, and readers that each keep their own place.

A reader that falls a whole ring behind loses the oldest items, and counts them.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.kernel import Record, kernel, record
from plugin_bridge.dsp.native import fence


def ring(item: str, size: int, width: int = 1) -> np.dtype[np.void]:
    """`size`, a power of two, rows of `width` items."""
    return record(("items", item, (size, width)), ("written", "i8"))


@kernel
def slot(items: Record, number: int) -> int:
    """Where in `items.items` the row of that number lies."""
    return number & (len(items.items) - 1)


@kernel
def publish(items: Record, count: int) -> None:
    """Hand over the `count` rows just filled."""
    fence()
    items.written += count


@kernel
def published(items: Record) -> int:
    count: int = items.written
    fence()
    return count


class Reader:
    """Reads from Python what is written from now on."""

    def __init__(self, items: Record) -> None:
        self._ring, self._rows = items, items["items"]
        self.position = int(items["written"])
        self.dropped = 0

    @property
    def has_news(self) -> bool:
        return bool(self._ring["written"] != self.position)

    def read(self) -> NDArray[Any]:
        written, size = int(self._ring["written"]), len(self._rows)
        first = max(self.position, written - size * 7 // 8)  # clear of where the writer is
        self.dropped += first - self.position
        self.position = written
        start, stop = first % size, written % size
        if start <= stop:
            rows: NDArray[Any] = self._rows[start:stop].copy()
            return rows
        return np.concatenate([self._rows[start:], self._rows[:stop]])
