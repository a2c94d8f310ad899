"""Finds the low notes in a sound whatever range the tracker has, to tell how it is tuned.

It runs beside the tracker and not in real time, so it can take a long look: a note is a lowest
partial that has been plucked, holds its pitch, and has its overtones over it.
"""

from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.records import Samples
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.clock import A4_NOTE
from plugin_bridge.tracking.listening.conditioning import made_safe

Values = NDArray[np.float64]

ROUGH_RATE = 4000  # so far over the partials that a plain average will do to reach it
WINDOW_S, STEP_S, FFT_SIZE, TOP_HZ = 0.15, 0.03, 2048, 700.0
LOWEST_HZ = 21.0
PEAK_UNDER_DB, OVERTONE_UNDER_DB = 24.0, 36.0  # the strongest partial; leakage is 31 dB under it
LEADING_UNDER_DB, OVER_GATE_DB = 6.0, 10.0
TOLERANCE, TOLERANCE_HZ = 0.012, 1.0  # of an overtone's place
STEADY_FRAMES, STEADY_SEMITONES = 4, 0.35
PLUCK_RISE_DB, PLUCK_FRAMES = 6.0, 10  # which mains hum does not have
FAINT_DB, FORGETTING_DB = 24.0, 0.01  # under the loudest frame, and how that sinks at each one


@dataclass(frozen=True)
class LowNote:
    note: int
    has_fifth: bool  # over it, as in most of a guitar's chords
    offset: float  # from `note`, in semitones


def _peaks(levels_db: Values, bin_hz: float) -> tuple[Values, Values]:
    """Frequency and level at each bin that is a peak. Other bins have no level."""
    left, middle, right = levels_db[:, :-2], levels_db[:, 1:-1], levels_db[:, 2:]
    offsets = 0.5 * (left - right) / np.minimum(left - 2 * middle + right, -1e-9)
    hz = (np.arange(1, middle.shape[1] + 1) + offsets) * bin_hz
    return hz, np.where((middle > left) & (middle >= right) & (hz > LOWEST_HZ), middle, -np.inf)


def _overtones(hz: Values, is_peak: NDArray[np.bool_], near_hz: Values, slack: float) -> Values:
    """For each frame, the peak at `near_hz`, or NaN."""
    distances = np.where(is_peak, np.abs(hz - near_hz[:, None]), np.inf)
    frames, best = np.arange(len(hz)), distances.argmin(axis=1)
    is_near = distances[frames, best] < TOLERANCE * near_hz + slack * TOLERANCE_HZ
    return np.where(is_near, hz[frames, best], np.nan)


def _fundamentals(hz: Values, levels_db: Values) -> tuple[Values, NDArray[np.bool_]]:
    """For each frame, or NaN, and whether it has a fifth. A chord's common period is no note."""
    top_db = levels_db.max(axis=1, keepdims=True)
    is_strong = levels_db > top_db - PEAK_UNDER_DB
    lowest = hz[np.arange(len(hz)), is_strong.argmax(axis=1)]
    is_peak = levels_db > top_db - OVERTONE_UNDER_DB
    over = np.array([_overtones(hz, is_peak, n * lowest, n) / n for n in (2, 3, 4)])
    counts = np.isfinite(over).sum(axis=0)
    exact = np.nansum(over, axis=0) / np.maximum(counts, 1)
    # A bass can have next to no fundamental. A major chord has such partials too, but no seventh.
    odd = [np.isfinite(_overtones(hz, is_peak, n * lowest / 2, 1)) for n in (1, 3, 5, 7)]
    is_weak = np.all(odd, axis=0)
    # Rumble an octave under a note would otherwise have that note for its overtones.
    has_odd = np.any(
        [np.isfinite(_overtones(hz, is_strong, n * lowest, n)) for n in (3, 5)], axis=0
    )
    leads = np.isfinite(_overtones(hz, levels_db > top_db - LEADING_UNDER_DB, lowest, 1))
    unchecked = np.where(4 * lowest > TOP_HZ, lowest, np.nan)  # its overtones are out of sight
    found = np.where(
        is_weak, lowest / 2, np.where((counts >= 2) & (has_odd | leads), exact, unchecked)
    )
    return found, np.isfinite(_overtones(hz, is_strong, 1.5 * lowest, 2)) & ~is_weak


class LowNoteFinder:
    def __init__(self, sample_rate: float, *, a4_hz: float, gate_db: float) -> None:
        """`gate_db` is a level of the audio as it comes, before any gain."""
        self._factor = int(sample_rate // ROUGH_RATE)
        self._rate, self._a4_hz, self._gate_db = sample_rate / self._factor, a4_hz, gate_db
        self._window, self._step = np.hanning(int(WINDOW_S * self._rate)), int(STEP_S * self._rate)
        self._bin_hz = self._rate / FFT_SIZE
        self._unaveraged, self._unframed = np.zeros(0, np.float32), np.zeros(0)
        self._earlier_db = np.full((PLUCK_FRAMES, int(TOP_HZ / self._bin_hz)), np.nan)
        self._loudest_db, self._was_plucked = gate_db, False
        self._run: list[float] = []

    def _spectra(self, block: Samples) -> Values:
        samples = np.concatenate([self._unaveraged, made_safe(block)])
        whole = len(samples) - len(samples) % self._factor
        averaged = samples[:whole].reshape(-1, self._factor).mean(axis=1)
        slow, self._unaveraged = np.concatenate([self._unframed, averaged]), samples[whole:]
        starts = np.arange(0, len(slow) - len(self._window) + 1, self._step)
        frames = slow[starts[:, None] + np.arange(len(self._window))]
        self._unframed = slow[len(starts) * self._step :]
        frames = (frames - frames.mean(axis=1, keepdims=True)) * self._window
        sizes = np.abs(np.fft.rfft(frames, FFT_SIZE)[:, : self._earlier_db.shape[1]])
        return np.asarray(20 * np.log10(sizes * 2 / self._window.sum() + 1e-9))

    def _follow(
        self, pitch: float, level_db: float, has_risen: bool, has_fifth: bool
    ) -> LowNote | None:
        """Gives each steady note once."""
        self._loudest_db = max(level_db, self._loudest_db - FORGETTING_DB)
        is_loud = level_db > max(self._gate_db + OVER_GATE_DB, self._loudest_db - FAINT_DB)
        if not (is_loud and self._run and abs(pitch - self._run[-1]) < STEADY_SEMITONES):
            self._run, self._was_plucked = [], False
        self._run = [*self._run[-STEADY_FRAMES:], pitch]
        self._was_plucked |= has_risen
        if len(self._run) != STEADY_FRAMES or not self._was_plucked:
            return None
        settled = median(self._run[1:])  # a slack string starts sharp
        note = round(settled)
        return LowNote(note, has_fifth, settled - note) if note >= LOWEST_NOTE else None

    def hear(self, block: Samples) -> list[LowNote]:
        levels_db = self._spectra(block)
        if not len(levels_db):
            return []
        hz, fifths = _fundamentals(*_peaks(levels_db, self._bin_hz))
        pitches = A4_NOTE + 12 * np.log2(hz / self._a4_hz)
        history = np.concatenate([self._earlier_db, levels_db])
        self._earlier_db = history[-PLUCK_FRAMES:]
        bins = np.minimum(np.nan_to_num(hz / self._bin_hz).round(), history.shape[1] - 1)
        frames = np.arange(len(hz))[:, None] + np.arange(PLUCK_FRAMES + 1)
        course_db = history[frames, bins.astype(int)[:, None]]
        rises = course_db[:, -1] - np.nanmin(course_db, axis=1) > PLUCK_RISE_DB
        columns = (pitches, levels_db.max(axis=1), rises, fifths)
        found = map(self._follow, *(column.tolist() for column in columns))
        return [note for note in found if note]
