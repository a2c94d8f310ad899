"""Cuts a length into note values that keep the beats in view."""

from collections.abc import Container, Iterator

from plugin_bridge.chart.model import QUARTER, Value
from plugin_bridge.music.metre import Metre

EIGHTH = QUARTER // 2
WITHIN_A_BEAT = (36, 24, 18, 12, 9, 6, 3)
TRIPLETS = (16, 12, 8, 4)


def beat_ticks(metre: Metre) -> int:
    return round(QUARTER * metre.quarters_a_beat)


def _across_beats(at: int, metre: Metre, is_rest: bool) -> list[int]:
    """The values that may start there and pass a beat, from the longest."""
    beat = beat_ticks(metre)
    number, within = divmod(at, beat)
    is_strong = number % 2 == 0 or (metre.beats == 3 and not is_rest)
    if within:
        return [QUARTER * 3 // 2, QUARTER] * (
            within == EIGHTH and is_strong and not is_rest and not metre.is_compound
        )
    lengths = [metre.beats] * (number == 0) + [2] * is_strong
    if is_rest or metre.is_compound:
        return [beats * beat for beats in lengths]
    dotted = [3.0] * (number < 2) + [1.5] * is_strong
    return sorted((round(beats * beat) for beats in lengths + dotted), reverse=True)


def values_of(
    at: int, stop: int, metre: Metre, triplets: Container[int], *, is_rest: bool
) -> Iterator[Value]:
    """Within one bar. `triplets` are the beats of that bar which are cut in three."""
    beat = beat_ticks(metre)
    while at < stop:
        room = min(stop, (at // beat + 1) * beat) - at
        is_triplet = at // beat in triplets and room < beat
        long = (
            ticks
            for ticks in _across_beats(at, metre, is_rest)
            if at + ticks <= stop
            and ((at + ticks) % beat == 0 or (at + ticks == stop and stop // beat not in triplets))
        )
        short = (ticks for ticks in (TRIPLETS if is_triplet else WITHIN_A_BEAT) if ticks <= room)
        ticks = next(short) if is_triplet else next(long, None) or next(short)
        yield Value(at, ticks, is_triplet)
        at += ticks
