"""A steady beat, and the grids that divide it."""

from typing import NamedTuple

DEFAULT_BPM, SLOWEST_BPM, FASTEST_BPM = 120.0, 20, 400


def beats_in(value: str) -> float:
    """The length of a note value such as "1/8". A "t" makes it a triplet, and a "d" dots it."""
    longer, shorter = {"t": (2, 3), "d": (3, 2)}.get(value[-1], (1, 1))
    return 4 * longer / (shorter * int(value.removeprefix("1/").rstrip("td")))


GRIDS = {value: beats_in(value) for value in ("1/4", "1/8", "1/8t", "1/16", "1/16t", "1/32")}


class Beat(NamedTuple):
    bpm: float = DEFAULT_BPM
    first_s: float = 0.0

    @property
    def length_s(self) -> float:
        return 60 / self.bpm
