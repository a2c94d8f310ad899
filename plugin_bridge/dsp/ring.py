"""A ring with one writer that never waits, and readers that each keep their own place.

A reader that falls a whole ring behind loses the oldest items, and counts them.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.native import memory_barrier
from plugin_bridge.dsp.records import Ints, Samples, Struct, by_name


class Ring(Struct):
    """Its lengths are the number of rows, a power of two, and the items in each."""

    items: NDArray[Any]
    written: int


class SampleRing(Ring):
    items: Annotated[Samples, ...]


class IntRing(Ring):
    items: Annotated[Ints, ...]


@kernel
def slot(ring: Ring, number: int) -> int:
    """Where in `ring.items` the row of that number lies."""
    return number & (len(ring.items) - 1)


@kernel
def publish(ring: Ring, count: int) -> None:
    """Hand over the `count` rows just filled."""
    memory_barrier()
    ring.written += count


@kernel
def published(ring: Ring) -> int:
    count: int = ring.written
    memory_barrier()
    return count


class Reader:
    """Reads from Python what is written from now on."""

    def __init__(self, ring: Ring) -> None:
        # A view of the count, since a field of a record is slow to reach from Python.
        self._written, self._rows = by_name(ring)["written"], ring.items
        self.position = int(ring.written)
        self.dropped = 0

    @property
    def has_news(self) -> bool:
        return bool(self._written.item() != self.position)

    def read(self) -> NDArray[Any]:
        written, size = int(self._written.item()), len(self._rows)
        first = max(self.position, written - size * 7 // 8)  # clear of where the writer is
        self.dropped += first - self.position
        self.position = written
        start, stop = first % size, written % size
        if start <= stop:
            rows: NDArray[Any] = self._rows[start:stop].copy()
            return rows
        return np.concatenate([self._rows[start:], self._rows[:stop]])
