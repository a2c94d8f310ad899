"""Sounds each pluck of a scene, with the noises that a hand and a guitar's body add to it."""

import numpy as np
from numpy.random import Generator

from plugin_bridge.tracking.clock import RATE, hertz_of
from plugin_bridge.tracking.events import NO_NOTE
from training.scenes import murmurs, simulated, variation
from training.scenes.player import SLUR_LEAD_S, Player, Sounded
from training.scenes.recordings import Instrument, Sound
from training.scenes.simulated import Wave, log_uniform
from training.scenes.strumming import Pluck

LONGEST_NOTE_S = 2.5
SHARPEST = 0.42  # in semitones: any more, and a flat note would be taken for the one below
BODY_MODES_HZ = ((85, 125), (170, 260), (250, 450), (350, 700))


class Guitarist(Player):
    def __init__(
        self,
        rng: Generator,
        kind: str,
        instrument: Instrument | None,
        noises: list[Instrument],
        length_s: float,
    ) -> None:
        super().__init__(rng, kind, instrument, noises, length_s)
        self.is_acoustic = kind == "guitar" and rng.random() < (0.45 if instrument else 0.2)
        self._clumsiness = rng.choice([0, 0.15, 0.5] if instrument else [0, 0, 0.15])
        self._timbre = int(rng.integers(2**31)) if rng.random() < 0.6 else None  # one for all notes
        self._scatter = 0.0 if not instrument and rng.random() < 0.4 else rng.uniform(0.02, 0.08)
        self._body_hz = np.array([rng.uniform(*span) for span in BODY_MODES_HZ])
        self._body_decays = np.pi * self._body_hz / rng.uniform(6, 28, len(BODY_MODES_HZ))
        self._thump = log_uniform(rng, 0.02, 0.5) * (self.is_acoustic and rng.random() < 0.8)
        if rng.random() < 0.12:
            self.detune = rng.uniform(-0.34, 0.34)
        self._stops_dead = rng.random() < (0.1 if instrument else 0.4)
        self._bends, self._usual_expression = False, self.expression

    def _simulated(self, note: int, length_s: float) -> Sound:
        rng = self.rng if self._timbre is None else np.random.default_rng(self._timbre)
        if self.model < 0.3:
            return simulated.stiff_string(rng, note, self.kind, length_s)
        if self.model < 0.6:
            return simulated.plain_tone(rng, note, length_s)
        return simulated.ideal_string(rng, note, length_s)

    def sound_of(self, note: int, length_s: float) -> Sound:
        if not self.notes:
            return self._simulated(note, length_s + SLUR_LEAD_S)
        rng, needed_s = self.rng, 1.4 * length_s + SLUR_LEAD_S
        distances = np.abs(self.pitches - note)
        near = np.flatnonzero(distances <= distances.min() + self.reach)
        tries = [self.notes[int(n)] for n in rng.choice(near, 1 if length_s < 0.8 else 4)]
        sound = max(tries, key=lambda s: len(s.audio))
        if rng.random() < 0.6:
            sound = variation.varied(rng, sound, needed_s)
        if rng.random() < 0.25:  # a softer plectrum, or a finger
            sound = self.dulled(sound, hertz_of(note) * log_uniform(rng, 1, 10), needed_s)
        return sound

    def intonation(self, t: Wave, note: int, own_offset: float, slurred: bool) -> Wave:
        if self._bends:
            offsets = super().intonation(t, note, own_offset, slurred)
            return np.where((t > 0.006) & (t < 0.1), np.minimum(offsets, SHARPEST), offsets)
        settled = 0.6 * own_offset + self.detune + self.rng.normal(0, self._scatter)
        return np.full(len(t), np.clip(settled, -0.36, 0.4))

    def damping(self, since_s: Wave, fade_s: float) -> Wave:
        if self._stops_dead:  # this splashes further over the other strings' partials
            return np.clip(1 - since_s / (1.5 * fade_s), 0, 1)
        return super().damping(since_s, fade_s)

    def _knock(self, at_s: float, gain: float) -> None:
        strengths = self.rng.uniform(0.5, 1, 4) * (1, 0.7, 0.3, 0.2)
        sound, flat = simulated.knock(self._body_hz, self._body_decays, strengths), np.zeros(6000)
        self.place(sound, at_s, gain * self._thump * self.rng.uniform(0.3, 1), flat, flat + 1)

    def _fumble(self, pluck: Pluck, damp_s: float) -> None:
        rng, at_s, gain = self.rng, pluck.at_s, pluck.gain
        if at_s > 0.05 and rng.random() < self._clumsiness:  # the finger lands before it plucks
            lead_s, touch = rng.uniform(0.002, 0.04), gain * log_uniform(rng, 0.01, 0.2)
            self.place_noise("dead", at_s - lead_s, touch, pluck.note, lead_s + 0.02)
        if at_s + damp_s > len(self.tape) / RATE - 0.15 or rng.random() > self._clumsiness / 2:
            return
        role = str(rng.choice(["release", "release", "handling", "dead"]))
        lifted_s, noise = at_s + damp_s + rng.uniform(0, 0.05), gain * log_uniform(rng, 0.02, 0.2)
        self.place_noise(role, lifted_s, noise, pluck.note, 0.15)
        if self._thump:
            self._knock(lifted_s, gain / 2)

    def sound(self, pluck: Pluck) -> Sounded | None:
        rng, at_s, gain = self.rng, pluck.at_s, pluck.gain
        damp_s = min(pluck.until_s - at_s, LONGEST_NOTE_S, len(self.tape) / RATE - at_s)
        if self._thump:
            self._knock(at_s, gain)
        if pluck.note == NO_NOTE:
            self.place_noise("dead", at_s, gain * rng.uniform(0.1, 0.6), 0, 0.1)
            return None
        self._fumble(pluck, damp_s)
        self._bends = pluck.is_lead or rng.random() < (0.3 if self._scatter else 0.1)
        self.expression = 1.0 if pluck.is_sung else self._usual_expression
        sounded = self.play(pluck.note, at_s, gain, damp_s, pluck.fade_s, pluck.is_slurred)
        chance = self._clumsiness * (1 if pluck.is_lead else 0.15)
        if not pluck.is_slurred and rng.random() < chance / 2:
            murmurs.before(self, pluck.note, at_s, gain, pluck.note - 7)
        if rng.random() < chance:
            murmurs.after(self, pluck.note, at_s + damp_s, gain, pluck.note - 7)
        return sounded
