"""Puts recorded and simulated notes on a tape, each varied as another pluck would be."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from plugin_bridge.dsp.interpolate import cubic
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.tracking.clock import RATE, hertz_of
from training.scenes import phrasing, simulated, variation
from training.scenes.recordings import Audio, Instrument, Sound
from training.scenes.simulated import Wave, filtered, log_uniform

SLUR_LEAD_S = 0.2  # a slur starts up to this far into its sound


class Sounded(NamedTuple):
    """One note by itself, a sample at a time from its attack."""

    audio: Wave
    offsets: Wave  # in semitones from its name


class Gesture(NamedTuple):
    """What is done to a note after its attack."""

    swell_s: float = 0.0
    frets_s: tuple[float, ...] = ()  # when a slide passes each
    way: int = 0  # of the slide: 1 is up and -1 down


PLAIN = Gesture()


@kernel
def _resample(out: Wave, audio: Audio, position: float, steps: Wave, gains: Wave) -> None:
    for n in range(len(out)):
        i = int(position)
        if i + 3 >= len(audio):
            break
        before = audio[i - 1] if i else 0.0
        sample = cubic(before, audio[i], audio[i + 1], audio[i + 2], position - i)
        out[n] = sample * gains[n] * min(1.0, (len(audio) - i) / 1500)
        position += steps[n]


class Player:
    def __init__(
        self,
        rng: Generator,
        kind: str,
        instrument: Instrument | None,
        noises: list[Instrument],
        length_s: float,
    ):
        self.rng, self.kind = rng, kind
        self.notes = instrument.sounds["note"] if instrument else []
        self.pitches = np.array([sound.pitch for sound in self.notes])
        self.noises = {
            role: [sound for owner in noises for sound in owner.sounds[role]]
            for role in ("release", "handling", "dead")
        }
        self.model = rng.random()
        is_out_of_tune = rng.random() < (0.15 if instrument else 0.45)
        off = rng.uniform(0.12, 0.36) * rng.choice([-1, 1], p=[0.58, 0.42])  # flat is harder
        self.detune = off if is_out_of_tune else rng.normal(0, 0.05)
        self.reach = rng.choice([0.6, 2.5, 4.5])  # how far a recording is moved, in semitones
        self.expression = rng.choice([0.05, 0.15, 0.15, 0.6])  # the share of notes inflected
        self.tape = np.zeros(int(length_s * RATE))

    def place(
        self, sound: Sound, at_s: float, gain: float, shift: Wave, envelope: Wave, skip_s: float = 0
    ) -> Wave:
        """`shift` and `envelope` run from the attack; what a recording has before it is kept."""
        steps = sound.sample_rate / RATE * 2 ** (shift / 12)
        lead = 0 if skip_s else int(min(sound.attack / steps[0], 0.12 * RATE, at_s * RATE))
        position = sound.attack + skip_s * sound.sample_rate - lead * steps[0]
        fade_in = np.minimum(1, np.arange(1, lead + 1) / 48) if position > 8 else np.ones(lead)
        gains = gain * np.r_[fade_in, envelope]
        start = int(at_s * RATE) - lead
        alone = np.zeros(max(lead, min(len(gains), len(self.tape) - start)))
        _resample(
            alone, sound.audio, max(0, position), np.r_[np.full(lead, steps[0]), steps], gains
        )
        room = self.tape[start : start + len(alone)]
        room += alone[: len(room)]
        return alone[lead:]

    def place_noise(self, role: str, at_s: float, gain: float, note: int, length_s: float) -> None:
        rng, pool = self.rng, self.noises[role]
        shift = rng.uniform(-4, 4)
        if role == "release":
            pool = [sound for sound in pool if abs(sound.pitch - note) < 4]
        sound = (
            pool[rng.integers(len(pool))] if pool and rng.random() < 0.7 else simulated.noise(rng)
        )
        if role == "release" and np.isfinite(sound.pitch):
            shift = note - sound.pitch
        t = np.arange(int((length_s + 0.03) * RATE)) / RATE
        envelope = np.exp(-np.maximum(t - length_s, 0) / 0.005)
        self.place(sound, at_s, gain, np.full(len(t), shift), envelope)

    def sound_of(self, note: int, length_s: float) -> Sound:
        if not self.notes:
            return simulated.note(self.rng, note, self.kind, self.model, length_s + SLUR_LEAD_S)
        distances = np.abs(self.pitches - note)
        near = np.flatnonzero(distances <= distances.min() + self.reach)
        return variation.varied(
            self.rng, self.notes[int(self.rng.choice(near))], 1.4 * length_s + SLUR_LEAD_S
        )

    @staticmethod
    def dulled(sound: Sound, cutoff_hz: float, length_s: float) -> Sound:
        kept = sound.audio[: sound.attack + int(length_s * sound.sample_rate)]
        dull = filtered(kept.astype(np.float64), 1, cutoff_hz, "low", sound.sample_rate)
        return replace(sound, audio=(dull / np.abs(dull).max()).astype(np.float32))

    def _pluck_glide(self, t: Wave, note: int, offset: float) -> Wave:
        """Stretching makes a hard pluck sharp, most of all on a slack string."""
        rng, glide = self.rng, np.zeros(len(t))
        is_slack = self.notes and note < (42 if self.kind == "bass" else 48)
        if rng.random() < 0.25:
            sharp = rng.uniform(0, (0.8 if is_slack else 0.52) - offset)
            glide += sharp * np.exp(-t / log_uniform(rng, 0.02, 0.2))
        if (self.notes or self.model < simulated.STIFF_SHARE) and rng.random() < 0.3:
            # The finger is still leaving the string, which makes its first trip shorter or longer.
            leaving_s = log_uniform(rng, 0.25, 1) * max(1 / hertz_of(note), 0.004)
            glide += rng.normal(0.7, 1.2) * np.exp(-((t / leaving_s) ** 2))
        return glide

    def intonation(self, t: Wave, note: int, own_offset: float, slurred: bool) -> Wave:
        rng = self.rng
        settled = np.clip(own_offset + self.detune + rng.normal(0, 0.05), -0.36, 0.42)
        offset = np.full(len(t), settled)
        if not slurred:
            offset += self._pluck_glide(t, note, settled)
        offset += phrasing.inflection(rng, t, self.expression)
        return offset

    def damping(self, since_s: Wave, fade_s: float) -> Wave:
        return np.exp(-np.maximum(since_s, 0) / fade_s)

    def play(
        self,
        note: int,
        at_s: float,
        gain: float,
        damp_s: float,
        fade_s: float,
        slurred: bool,
        gesture: Gesture = PLAIN,
    ) -> Sounded:
        rng, sound = (
            self.rng,
            self.sound_of(note, (damp_s + 4 * fade_s) * (1 + 0.6 * (gesture.way > 0))),
        )
        t = np.arange(int((damp_s + 8 * fade_s) * RATE)) / RATE
        envelope = self.damping(t - damp_s, fade_s)
        if gesture.swell_s:
            envelope *= np.minimum(1, t / gesture.swell_s) ** 2
        elif rng.random() < 0.1:
            envelope *= np.exp(-t * rng.uniform(3, 18))
        skip_s = rng.uniform(0.02, 0.15) if slurred else 0
        if slurred:
            envelope *= np.minimum(1, t / log_uniform(rng, 0.0005, 0.006))
            body = sound.audio[sound.attack + int(skip_s * sound.sample_rate) :][:2000]
            gain /= max(0.15, np.abs(body).max(initial=0))
        offsets = self.intonation(t, note, sound.pitch - round(sound.pitch), slurred)
        crossing_s = log_uniform(rng, 0.001, 0.012)
        for fret_s in gesture.frets_s:
            crossed = np.clip((t - fret_s) / crossing_s, 0, 1)
            offsets += gesture.way * crossed
            envelope *= 1 - crossed * rng.uniform(-0.03, 0.12)
        shift = note - sound.pitch + offsets
        return Sounded(self.place(sound, at_s, gain, shift, envelope, skip_s), offsets)

    def level_at(self, at_s: float) -> float:
        end = min(len(self.tape), int(at_s * RATE))
        return float(np.abs(self.tape[max(0, end - 700) : max(1, end - 100)]).max())
