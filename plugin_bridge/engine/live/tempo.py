"""A tempo from taps, or from incoming MIDI clock."""

from collections import deque

import numpy as np

SLOWEST_BPM, FASTEST_BPM = 20, 400
TICKS_TO_A_BEAT = 24
STOPPED_S = 0.5
LEAST_CHANGE = 0.004  # a synced delay would warble with every wobble of the estimate


def _bpm(times_s: deque[float], to_a_beat: int) -> float:
    """By a line through them all, since each is a few milliseconds out."""
    step_s = np.polyfit(np.arange(len(times_s)), np.array(times_s) - times_s[0], 1)[0]
    return float(np.clip(60 / max(1e-6, step_s * to_a_beat), SLOWEST_BPM, FASTEST_BPM))


class Tempo:
    def __init__(self) -> None:
        self._taps, self._ticks = deque[float](maxlen=6), deque[float](maxlen=4 * TICKS_TO_A_BEAT)
        self._clock_bpm, self._count, self.starts = 0.0, 0, 0

    def tap(self, now_s: float) -> float | None:
        if self._taps and now_s - self._taps[-1] > 60 / SLOWEST_BPM:
            self._taps.clear()
        self._taps.append(now_s)
        return round(_bpm(self._taps, 1), 1) if len(self._taps) > 1 else None

    def start(self) -> None:
        self.starts += 1

    def tick(self, now_s: float) -> None:
        if self._ticks and now_s - self._ticks[-1] > STOPPED_S:
            self._ticks.clear()
            self._clock_bpm, self._count = 0.0, 0
        self._ticks.append(now_s)
        self._count += 1
        if self._count % TICKS_TO_A_BEAT == 0:
            bpm = _bpm(self._ticks, TICKS_TO_A_BEAT)
            is_settling = self._count <= 2 * len(self._ticks)
            if is_settling or abs(bpm - self._clock_bpm) > LEAST_CHANGE * bpm:
                self._clock_bpm = round(bpm, 1)

    def clock_bpm(self, now_s: float) -> float:
        """0 if none is coming."""
        return self._clock_bpm if self._ticks and now_s - self._ticks[-1] < STOPPED_S else 0.0
