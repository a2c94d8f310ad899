"""Finds a steady tempo and its first beat from a take's notes.

librosa tells at which spacings the notes recur, which gives the likely tempos, and where the beats
fall. A DAW needs one tempo from end to end, so both are then fitted to the times of the notes.
"""

from typing import NamedTuple

import librosa
import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from plugin_bridge.dsp.cache import library_cache
from plugin_bridge.dsp.records import Doubles
from plugin_bridge.hindsight.proposals import Notes
from plugin_bridge.hindsight.voicing import TOGETHER_S
from plugin_bridge.music.beat import Beat

RATE, LOOSENESS_S = 100, 0.018  # of the pulse that is made of the notes
OPENING_S, FEWEST_STROKES = 60.0, 12
BPMS = np.geomspace(60, 200, 1200)
USUAL_BPM, USUAL_OCTAVES = 115, 1.2
SPANS = {0.5: 0.4, 1: 1.0, 2: 1.0, 4: 1.0, 8: 0.8, 16: 0.4}  # in beats, and what each counts for
DIVISIONS = np.array([1, 2, 3, 4])
DIVISION_WORTH = np.array([1.0, 1.0, 0.5, 0.7])
CANDIDATES, LEEWAY, HINT_WORTH = 8, 0.012, 0.12
LEAST_FIT, CHANCE_FIT = 0.25, 3.6  # the second is over the root of the number of strokes
ROUNDING_S = 0.02  # a whole number is taken if it is no further out than this at either end


class Strokes(NamedTuple):
    times_s: Doubles
    weights: Doubles

    def until(self, end_s: float) -> "Strokes":
        return Strokes(*(values[self.times_s <= end_s] for values in self))

    def turns(self, bpm: float) -> Doubles:
        """For each division of the beat, the strokes' mean place in it as a complex number."""
        angles = np.outer(DIVISIONS, self.times_s) * (2 * np.pi * bpm / 60)
        return np.asarray(np.exp(1j * angles) @ self.weights / self.weights.sum())

    def fit(self, bpm: float) -> float:
        return float(np.abs(self.turns(bpm)) ** 2 @ DIVISION_WORTH)


def _strokes(notes: Notes) -> Strokes:
    """A strum is one stroke. More notes stress it the more, and so does a longer wait after."""
    firsts = np.flatnonzero(np.diff(notes["start_s"], prepend=-np.inf) > TOGETHER_S)
    counts = np.diff(firsts, append=len(notes))
    times_s = np.add.reduceat(notes["start_s"], firsts) / counts
    return Strokes(times_s, np.sqrt(counts * np.minimum(np.diff(times_s, append=np.inf), 0.6)))


def _pulse(strokes: Strokes) -> Doubles:
    """From the first stroke on."""
    frames = np.round((strokes.times_s - strokes.times_s[0]) * RATE).astype(int)
    return np.asarray(gaussian_filter1d(np.bincount(frames, strokes.weights), LOOSENESS_S * RATE))


def _recurrence(strokes: Strokes) -> Doubles:
    """For each of BPMS."""
    pulse = _pulse(strokes)
    alike = librosa.autocorrelate(pulse - gaussian_filter1d(pulse, RATE / 2))
    lags, scores = np.arange(len(alike)), np.zeros(len(BPMS))
    for beats, worth in SPANS.items():
        scores += worth * np.interp(beats * 60 * RATE / BPMS, lags, alike / alike[0], right=0)
    return scores


def _fitted(strokes: Strokes, bpm: float, leeway: float) -> float:
    return float(max(bpm * np.linspace(1 - leeway, 1 + leeway, 33), key=strokes.fit))


def _likeliest_bpm(strokes: Strokes) -> float:
    recurrence = _recurrence(strokes)
    peaks = sorted(find_peaks(recurrence)[0], key=lambda n: -recurrence[n])[:CANDIDATES]
    fitted = {_fitted(strokes, BPMS[n], LEEWAY): recurrence[n] for n in peaks} or {USUAL_BPM: 0}

    def worth(bpm: float) -> float:
        usualness = np.exp(-((np.log2(bpm / USUAL_BPM) / USUAL_OCTAVES) ** 2) / 2)
        return float((fitted[bpm] + strokes.fit(bpm)) * usualness)

    return max(fitted, key=worth)


def _first_beat_s(strokes: Strokes, bpm: float) -> float:
    """The beat nearest the first note, where that is near one, or else the one after it."""
    first_s, beat_s, turns = strokes.times_s[0], 60 / bpm, strokes.turns(bpm)
    phases = np.arange(0, 1, 0.002)
    fits = (np.exp(-2j * np.pi * np.outer(phases, DIVISIONS)) * turns).real @ DIVISION_WORTH
    tracked_s = librosa.beat.beat_track(
        onset_envelope=_pulse(strokes.until(first_s + OPENING_S)),
        sr=RATE,
        hop_length=1,
        bpm=bpm,
        trim=False,
        units="time",
    )[1]
    # Playing tends to begin on a beat, and so does a file that was cut by a DAW.
    for hints_s in (first_s + tracked_s, [first_s], [0.0]):
        angles = 2 * np.pi * (np.reshape(hints_s, (-1, 1)) / beat_s - phases)
        fits += HINT_WORTH * np.cos(angles).sum(axis=0) / max(1, len(angles))
    phase = phases[np.argmax(fits)]
    return max(0.0, float(phase + np.ceil(first_s / beat_s - phase - 0.2)) * beat_s)


@library_cache("librosa")
def find_beat(notes: Notes) -> Beat | None:
    """None if there are too few notes, or no one tempo holds through them."""
    if len(notes) < FEWEST_STROKES or len((strokes := _strokes(notes)).times_s) < FEWEST_STROKES:
        return None
    first_s, length_s = strokes.times_s[0], float(np.ptp(strokes.times_s))
    span_s = min(length_s, max(OPENING_S, strokes.times_s[FEWEST_STROKES - 1] - first_s))
    bpm = _likeliest_bpm(strokes.until(first_s + span_s))
    while True:  # a longer span tells the tempo more finely, and must start nearer to it
        bpm = _fitted(strokes.until(first_s + span_s), bpm, 12 / (bpm * span_s))
        if span_s >= length_s:
            break
        span_s *= 2
    if np.sqrt(strokes.fit(bpm)) < max(LEAST_FIT, CHANCE_FIT / np.sqrt(len(strokes.times_s))):
        return None
    is_whole = abs(round(bpm) / bpm - 1) * length_s / 2 < ROUNDING_S
    bpm = float(round(bpm)) if is_whole else round(bpm, 3)
    return Beat(bpm, round(_first_beat_s(strokes, bpm), 4))
