"""The strings that a chart is written for."""

from collections.abc import Iterable
from typing import NamedTuple

from plugin_bridge.music import tunings
from plugin_bridge.music.spelling import Signature

HIGHEST_CAPO = 12
USUAL = (64, 59, 55, 50, 45, 40), (43, 38, 33, 28)


class Neck(NamedTuple):
    tuning: tuple[int, ...]  # from string 1, the highest
    frets: int = 24
    capo: int = 0  # frets are counted from it

    @classmethod
    def of(cls, tuning: Iterable[int], frets: int, capo: int = 0) -> "Neck":
        return cls(tuple(sorted(tuning, reverse=True)), frets, capo)

    @property
    def lowest(self) -> int:
        return min(self.tuning) + self.capo

    @property
    def is_bass(self) -> bool:
        return tunings.is_bass(min(self.tuning), max(self.tuning))

    def fret_of(self, note: int, string: int) -> int:
        return note - self.tuning[string - 1] - self.capo

    def strings_for(self, note: int) -> list[int]:
        """Over the last fret a note is still given to the highest string. It may be a harmonic."""
        strings = range(1, len(self.tuning) + 1)
        able = [n for n in strings if 0 <= self.fret_of(note, n) <= self.frets - self.capo]
        return able or [n for n in strings if self.fret_of(note, n) >= 0][:1]

    def string_names(self) -> list[str]:
        """From the highest. An instrument that is tuned down is named in flats."""
        is_flat = sum(note % 12 in (1, 3, 6, 8, 10) for note in self.tuning) > 2
        return [str(Signature(-3 if is_flat else 0).spell(note)) for note in self.tuning]

    def remarks(self) -> list[str]:
        """What a reader must do to the instrument first."""
        tuning = [f"Tuning: {' '.join(reversed(self.string_names()))}"] * (self.tuning not in USUAL)
        return tuning + [f"Capo {self.capo}"] * bool(self.capo)
