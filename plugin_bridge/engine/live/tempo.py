"""A tempo from taps, and a tempo and a place in the song from incoming MIDI clock."""

from collections import deque
from typing import NamedTuple

import numpy as np

SLOWEST_BPM, FASTEST_BPM = 20, 400
TICKS_TO_A_BEAT, TICKS_TO_A_SIXTEENTH = 24, 6
STOPPED_S = 0.5
LEAST_CHANGE = 0.004  # a synced delay would warble with every wobble of the estimate


def _bpm(times_s: deque[float], to_a_beat: int) -> float:
    """By a line through them all, since each is a few milliseconds out."""
    step_s = np.polyfit(np.arange(len(times_s)), np.array(times_s) - times_s[0], 1)[0]
    return float(np.clip(60 / max(1e-6, step_s * to_a_beat), SLOWEST_BPM, FASTEST_BPM))


class Clock(NamedTuple):
    bpm: float = 0.0  # 0 if none is coming
    beats: float = 0.0  # from the song's start,
    at_s: float = 0.0  # at this time
    is_rolling: bool = False


class Tempo:
    def __init__(self) -> None:
        self._taps, self._ticks = deque[float](maxlen=6), deque[float](maxlen=4 * TICKS_TO_A_BEAT)
        self._clock_bpm, self._count = 0.0, 0
        self._next_tick, self._is_rolling = 0, False  # of the song
        self._place: tuple[float, float] | None = None  # in beats, and when

    def tap(self, now_s: float) -> float | None:
        if self._taps and now_s - self._taps[-1] > 60 / SLOWEST_BPM:
            self._taps.clear()
        self._taps.append(now_s)
        return round(_bpm(self._taps, 1), 1) if len(self._taps) > 1 else None

    def roll(self, is_on: bool) -> None:
        """For Start and Continue, and for Stop."""
        self._is_rolling, self._place = is_on, None

    def locate(self, sixteenths: int) -> None:
        self._next_tick, self._place = sixteenths * TICKS_TO_A_SIXTEENTH, None

    def _is_ticking(self, now_s: float) -> bool:
        return bool(self._ticks) and 0 <= now_s - self._ticks[-1] < STOPPED_S

    def _last_tick_s(self) -> float:
        """By the beat's other ticks too, since each is a few milliseconds out."""
        recent, step_s = np.array(self._ticks)[::-1][:TICKS_TO_A_BEAT], 60 / self._clock_bpm
        return float(np.mean(recent + np.arange(len(recent)) * step_s / TICKS_TO_A_BEAT))

    def tick(self, now_s: float) -> None:
        if not self._is_ticking(now_s):
            self._ticks.clear()
            self._clock_bpm, self._count, self._place = 0.0, 0, None
        self._ticks.append(now_s)
        self._count += 1
        is_due = self._count % TICKS_TO_A_BEAT == 0 or self._count == TICKS_TO_A_BEAT // 2
        if is_due:
            bpm = _bpm(self._ticks, TICKS_TO_A_BEAT)
            is_settling = self._count <= 2 * len(self._ticks)
            if is_settling or abs(bpm - self._clock_bpm) > LEAST_CHANGE * bpm:
                self._clock_bpm = round(bpm, 1)
        if self._is_rolling and self._clock_bpm and (is_due or self._place is None):
            self._place = self._next_tick / TICKS_TO_A_BEAT, self._last_tick_s()
        self._next_tick += self._is_rolling

    def clock_bpm(self, now_s: float) -> float:
        """0 if none is coming."""
        return self._clock_bpm if self._is_ticking(now_s) else 0.0

    def clock(self, now_s: float) -> Clock:
        """The ticks are counted, so the place cannot drift however the tempo is rounded."""
        bpm = self.clock_bpm(now_s)
        return Clock(bpm, *self._place, is_rolling=True) if bpm and self._place else Clock(bpm)
