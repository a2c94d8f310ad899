"""A steady beat, and the grids that divide it."""

from typing import NamedTuple

DEFAULT_BPM, SLOWEST_BPM, FASTEST_BPM = 120.0, 20, 400
# In beats. A "t" is a triplet.
GRIDS = {"1/4": 1, "1/8": 1 / 2, "1/8t": 1 / 3, "1/16": 1 / 4, "1/16t": 1 / 6, "1/32": 1 / 8}


class Beat(NamedTuple):
    bpm: float = DEFAULT_BPM
    first_s: float = 0.0

    @property
    def length_s(self) -> float:
        return 60 / self.bpm
