"""Playing on the waveguide string, for which every note and bend is known exactly."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.records import Samples
from plugin_bridge.strings import waveguide
from plugin_bridge.strings.waveguide import Wave
from plugin_bridge.tracking.clock import A4_HZ, A4_NOTE

DAMPING_S = 0.008  # the time constant of a hand on the string
RELEASE_PERIODS = 0.05  # how long the string takes to leave the finger
SLUR_S = 0.002


@dataclass(frozen=True)
class Stroke:
    at_s: float
    length_s: float
    note: float
    level_db: float = -12.0
    pluck_at: float = 0.2
    bend: Callable[[Wave], Wave] = np.zeros_like  # seconds since the pluck to semitones
    slurs: tuple[tuple[float, int], ...] = ()  # seconds since the pluck, and the note reached
    pickup_at: float = waveguide.USUAL_PICKUP_AT  # like `pluck_at`, a share of the ringing length

    @property
    def notes(self) -> list[tuple[float, float, int]]:
        """Onset, offset and note: of the pluck, then of each slur."""
        starts = [(0.0, round(self.note)), *self.slurs]
        ends = [*(after_s for after_s, _ in self.slurs), self.length_s]
        return [(self.at_s + a, self.at_s + b, n) for (a, n), b in zip(starts, ends, strict=True)]


def _sound(stroke: Stroke, sample_rate: float) -> Wave:
    t = np.arange(int((stroke.length_s + 10 * DAMPING_S) * sample_rate)) / sample_rate
    pitch, note = stroke.note + stroke.bend(t), stroke.note
    for after_s, reached in stroke.slurs:
        pitch, note = pitch + (reached - note) * np.clip((t - after_s) / SLUR_S, 0, 1), reached
    hz = A4_HZ * 2 ** ((pitch - A4_NOTE) / 12)
    finger = np.hanning(3 + int(sample_rate * max(RELEASE_PERIODS / hz[0], 0.0002)))
    sound = waveguide.ring(
        hz, finger, sample_rate, pluck_at=stroke.pluck_at, pickup_at=stroke.pickup_at
    )
    sound *= np.exp(-np.maximum(t - stroke.length_s, 0) / DAMPING_S)
    return np.asarray(sound * from_db(stroke.level_db) / np.abs(sound).max())


def perform(strokes: Iterable[Stroke], sample_rate: float, rest_s: float = 0.3) -> Samples:
    sounds = [(round(s.at_s * sample_rate), _sound(s, sample_rate)) for s in strokes]
    length = max(start + len(sound) for start, sound in sounds) + int(rest_s * sample_rate)
    audio = np.zeros(length, np.float32)
    for start, sound in sounds:
        audio[start : start + len(sound)] += sound
    return audio


def vibrato(depth: float, rate_hz: float = 5.5, after_s: float = 0.3) -> Callable[[Wave], Wave]:
    return lambda t: depth * np.sin(2 * np.pi * rate_hz * np.maximum(t - after_s, 0))


def glide(semitones: float, after_s: float, length_s: float) -> Callable[[Wave], Wave]:
    return lambda t: semitones * np.sin(np.pi / 2 * np.clip((t - after_s) / length_s, 0, 1)) ** 2
