"""Seconds to ticks. Short opening bars put the beats on a DAW's grid, and move no note."""

import math
from bisect import bisect_right
from itertools import pairwise

import mido
import numpy as np

from plugin_bridge.music.beat import Beat

TICKS_PER_BEAT = 960  # to a quarter note
SIXTEENTH = TICKS_PER_BEAT // 4
SHORTEST_LEAD_IN_S = 0.016  # a DAW cannot play a sixteenth in less: its tempo stops at 999
SLOWEST_TEMPO = 0xFFFFFF  # microseconds in a quarter note
Mark = tuple[int, mido.MetaMessage]  # with its tick


def _signature(tick: int, upper: int, lower: int, beat_ticks: int) -> Mark:
    clocks = 24 * beat_ticks // TICKS_PER_BEAT
    fields = {"numerator": upper, "denominator": lower, "clocks_per_click": clocks}
    return tick, mido.MetaMessage("time_signature", **fields)


def _lead_in(beat: Beat, beat_ticks: int) -> tuple[int, int]:
    """The first whole beat of the file, and the sixteenth notes before it."""
    start = float(beat.beats_at(0.0))
    first = math.ceil(start)
    if beat.seconds_at(first) < SHORTEST_LEAD_IN_S:
        return first, 0
    sixteenths = max(1, round((first - start) * beat_ticks / SIXTEENTH))
    return (first - 1, 0) if sixteenths * SIXTEENTH == beat_ticks else (first, sixteenths)


class TempoMap:
    def __init__(self, beat: Beat) -> None:
        metre = beat.metre
        beat_ticks = round(metre.quarters_a_beat * TICKS_PER_BEAT)
        first, sixteenths = _lead_in(beat, beat_ticks)
        lead_in, pickup = sixteenths * SIXTEENTH, -first % metre.beats
        bars = [
            (0, sixteenths, 16),
            (lead_in, pickup * metre.upper // metre.beats, metre.lower),
            (lead_in + pickup * beat_ticks, *metre),
        ]
        self.marks = [
            _signature(at, upper, lower, beat_ticks) for at, upper, lower in bars if upper
        ]
        last = max(first + 1, round(float(beat.beats_at(max(beat.times_s, default=0)))))
        counted = np.arange(first + (not sixteenths), last + 1)
        ticks = [0, *(lead_in + (counted - first) * beat_ticks).tolist()]
        last_s = float(np.ptp(beat.seconds_at([last, last + 1])))
        final_tempo = round(1e6 * last_s / metre.quarters_a_beat)
        self._follow(ticks, beat.seconds_at(counted).tolist(), final_tempo)
        self.marks.sort(key=lambda mark: mark[0])

    def _follow(self, ticks: list[int], reached_s: list[float], final_tempo: int) -> None:
        """Tempos are whole microseconds, so each one makes up for the rounding of the last."""
        self._ticks, self._starts_s, self._tempos = ticks, [0.0], list[int]()
        for (start, stop), due_s in zip(pairwise(ticks), reached_s, strict=True):
            quarters = (stop - start) / TICKS_PER_BEAT
            tempo = min(SLOWEST_TEMPO, round(1e6 * (due_s - self._starts_s[-1]) / quarters))
            is_final = abs(tempo - final_tempo) * quarters < 200  # as near as times are given
            self._tempos.append(final_tempo if is_final else tempo)
            self._starts_s.append(self._starts_s[-1] + self._tempos[-1] * quarters / 1e6)
        self._tempos.append(final_tempo)
        self.marks += [
            (tick, mido.MetaMessage("set_tempo", tempo=tempo))
            for tick, (before, tempo) in zip(ticks, pairwise([0, *self._tempos]), strict=True)
            if tempo != before
        ]

    def ticks(self, at_s: float) -> int:
        n = max(0, bisect_right(self._starts_s, at_s) - 1)
        quarters = (at_s - self._starts_s[n]) * 1e6 / self._tempos[n]
        return self._ticks[n] + round(quarters * TICKS_PER_BEAT)
