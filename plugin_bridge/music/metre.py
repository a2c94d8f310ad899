"""Time signatures, and the grids that divide a beat."""

from typing import NamedTuple

DEFAULT_BPM, SLOWEST_BPM, FASTEST_BPM = 120.0, 20, 400
AUTO = "auto"


def beats_in(value: str) -> float:
    """The length of a note value such as "1/8". A "t" makes it a triplet, and a "d" dots it."""
    longer, shorter = {"t": (2, 3), "d": (3, 2)}.get(value[-1], (1, 1))
    return 4 * longer / (shorter * int(value.removeprefix("1/").rstrip("td")))


GRIDS = {value: beats_in(value) for value in ("1/4", "1/8", "1/8t", "1/16", "1/16t", "1/32")}


class Metre(NamedTuple):
    upper: int = 4
    lower: int = 4

    def __str__(self) -> str:
        return f"{self.upper}/{self.lower}"

    @property
    def is_compound(self) -> bool:
        """Its beat is a dotted quarter note."""
        return self.lower == 8

    @property
    def beats(self) -> int:
        return self.upper // 3 if self.is_compound else self.upper

    @property
    def quarters_a_beat(self) -> float:
        return 1.5 if self.is_compound else 1.0


METRES = {str(metre): metre for metre in (Metre(), Metre(3, 4), Metre(6, 8), Metre(12, 8))}
