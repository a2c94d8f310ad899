"""Divides each beat in the simplest way that fits what was played in it."""

from dataclasses import dataclass

import numpy as np

from plugin_bridge.dsp.records import Doubles, Ints
from plugin_bridge.music.beat import STRAIGHT, Beat
from plugin_bridge.rhythm.paths import cheapest_path

Menu = dict[float, float]  # the parts that a beat may be cut into, each with its cost
LOOSENESS_S = 0.028  # costs are in squares of this, halved
CROWDED, CHANGE = 7.0, 0.7  # for two strokes on one line, and for dividing a beat unlike the last
HANGING = 2.0  # for a stroke on a weak line, with none on the next
EARLY = 1 / 16  # a stroke so little before a beat is counted in it
SIMPLE: Menu = {2: 0, 4: 1.2, 3: 2.5, 6: 5.5, 8: 7.0}
SWUNG: Menu = {2: 0, 3: 1.2, 4: 3.5, 6: 5.0, 8: 8.0}
COMPOUND: Menu = {3: 0, 6: 2.0, 12: 8.0}
TRIPLET_DOUBT = 2.0  # where the user has asked for a straight grid


def menu_for(beat: Beat, step_quarters: float | None) -> Menu:
    """With no step, every usual division is offered."""
    if step_quarters is None:
        return COMPOUND if beat.metre.is_compound else SWUNG if beat.is_swung else SIMPLE
    parts = round(beat.metre.quarters_a_beat / step_quarters, 6)
    if beat.metre.is_compound:  # a quarter note would cut across its beats, and a triplet too
        return {{1.5: 1, 4.5: 3}.get(parts, parts): 0}
    if parts == 2:
        return {2: 0, 3: TRIPLET_DOUBT}
    if parts in (4, 8):
        swung: Menu = {2: -1} if beat.is_swung else {}
        return swung | {parts: 0, 3: TRIPLET_DOUBT, 6: 3 * TRIPLET_DOUBT}
    return {parts: 0}


def _lines(parts: float, swing: float) -> Doubles:
    """Where each line of a beat is played, with the next beat."""
    if parts == 2 and swing != STRAIGHT:
        return np.array([0, 2 / 3 if abs(swing - 2 / 3) < 0.04 else swing, 1])
    return np.linspace(0, 1, round(parts) + 1)


@dataclass(frozen=True)
class Grid:
    beat: Beat
    parts: dict[int, float]  # by beat
    usual: float  # for the beats in which nothing starts

    def parts_in(self, number: int) -> int:
        return round(self.parts.get(number, self.usual))

    def _nearest(self, place: float) -> tuple[int, int]:
        number = int(place // 1)
        lines = _lines(self.parts_in(number), self.beat.swing)
        line = int(np.abs(lines - place % 1).argmin())
        return (number + 1, 0) if line == len(lines) - 1 else (number, line)

    def nearest(self, times_s: Doubles) -> list[tuple[int, int]]:
        """The beat of each, and the line in it."""
        return [self._nearest(place) for place in self.beat.beats_at(times_s).tolist()]

    def after(self, number: int, line: int) -> tuple[int, int]:
        return (number + 1, 0) if line + 1 == self.parts_in(number) else (number, line + 1)

    def seconds_of(self, places: list[tuple[int, int]]) -> Doubles:
        swing = self.beat.swing
        beats = [number + _lines(self.parts_in(number), swing)[line] for number, line in places]
        return self.beat.seconds_at(np.array(beats))


def _misfit(places: Doubles, following: float, lines: Doubles, beat_s: float) -> float:
    """`following` is the next beat's first stroke, counted from this beat."""
    distances = np.abs(places[:, None] - lines)
    chosen: Ints = distances.argmin(axis=1)
    crowded = np.sum(np.diff(chosen) == 0) + (chosen[-1] == len(lines) - 1 and following < 1.125)
    is_hanging = (chosen % 2 == 1) & (np.diff(chosen, append=len(lines) - 1) > 1)
    looseness = np.sum((distances.min(axis=1) * beat_s / LOOSENESS_S) ** 2) / 2
    return float(looseness + CROWDED * crowded + HANGING * is_hanging.sum())


def fit_grid(times_s: Doubles, beat: Beat, menu: Menu) -> Grid:
    """`times_s` are the strokes', in order."""
    places, offered = beat.beats_at(times_s), list(menu)
    numbers, firsts = np.unique(np.floor(places + EARLY).astype(int), return_index=True)
    lines, beats_s = (
        [_lines(p, beat.swing) for p in offered],
        np.diff(beat.seconds_at([numbers, numbers + 1]), axis=0)[0],
    )
    places, stops = np.append(places, np.inf), [*firsts[1:], len(places)]
    costs = (
        np.array([_misfit(places[a:b] - n, places[b] - n, own, beat_s) for own in lines])
        + list(menu.values())
        for n, a, b, beat_s in zip(numbers, firsts, stops, beats_s, strict=False)
    )
    chosen = [offered[n] for n in cheapest_path(costs, CHANGE)]
    return Grid(beat, dict(zip(numbers.tolist(), chosen, strict=True)), offered[0])
