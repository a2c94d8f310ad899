"""Where a take's beats and bar lines fall."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from plugin_bridge.music.metre import DEFAULT_BPM, Metre

STRAIGHT = 0.5
Floats = NDArray[np.float64]


def _extended(at: ArrayLike, known: Floats, values: Floats) -> Floats:
    """Interpolates, and carries the first and the last slope on beyond the ends."""
    left = np.clip(np.searchsorted(known, at, side="right") - 1, 0, len(known) - 2)
    slopes = (values[left + 1] - values[left]) / (known[left + 1] - known[left])
    return np.asarray(values[left] + np.subtract(at, known[left]) * slopes)


@dataclass(frozen=True)
class Beat:
    """Beats are counted from the first bar line, so a pickup's are negative."""

    bpm: float = DEFAULT_BPM  # in quarter notes, as a DAW counts. The mean, if it drifts
    first_s: float = 0.0  # the first bar line
    metre: Metre = field(default_factory=Metre)
    swing: float = STRAIGHT  # how far through the beat its second eighth note comes
    times_s: tuple[float, ...] = ()  # of each beat, if it drifts. `first_s` is one of them

    @property
    def is_swung(self) -> bool:
        return self.swing != STRAIGHT

    @cached_property
    def _knots(self) -> tuple[Floats, Floats]:
        length_s = 60 / self.bpm * self.metre.quarters_a_beat
        times_s = np.array(self.times_s or (self.first_s, self.first_s + length_s))
        first = np.argmin(np.abs(times_s - self.first_s))
        return times_s, np.arange(len(times_s), dtype=np.float64) - first

    def beats_at(self, times_s: ArrayLike) -> Floats:
        return _extended(times_s, *self._knots)

    def seconds_at(self, beats: ArrayLike) -> Floats:
        return _extended(beats, *self._knots[::-1])

    def beats_over(self, seconds: float) -> Floats:
        """Their numbers, in whole bars that hold the first bar line and all from 0 to `seconds`."""
        first, last = self.beats_at([0.0, seconds]) / self.metre.beats
        bars = min(np.floor(first), 0), max(np.ceil(last), 1)
        return np.arange(bars[0] * self.metre.beats, bars[1] * self.metre.beats + 1)

    def with_bar_lines(self, lines_s: Sequence[float], seconds: float) -> Self:
        """The nearest bar line moves to each, and the bars on its two sides stretch to meet it."""
        if not lines_s:
            return self
        beats = self.beats_over(seconds)
        times_s = self.seconds_at(beats)
        old_s = times_s[:: self.metre.beats]
        new_s = old_s.copy()
        for line_s in lines_s:
            new_s[np.argmin(np.abs(old_s - line_s))] = line_s
        times_s = np.interp(times_s, old_s, new_s).round(4)
        first_s = float(times_s[beats == 0][0])
        return replace(self, first_s=first_s, times_s=tuple(times_s.tolist()))

    def summary(self) -> dict[str, Any]:
        return {
            "bpm": self.bpm,
            "first_s": self.first_s,
            "metre": str(self.metre),
            "swing": self.swing,
            "times_s": self.times_s,
        }


class Given(NamedTuple):
    """What the user knows of the beat."""

    bpm: float | None = None
    metre: Metre | None = None
    first_s: float | None = None

    @property
    def as_it_stands(self) -> Beat:
        """For when the playing does not tell the rest."""
        return Beat(self.bpm or DEFAULT_BPM, self.first_s or 0.0, self.metre or Metre())
