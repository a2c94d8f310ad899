"""Invents what a guitarist plays: strums, plucked chords, arpeggios and tunes, string by string."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from plugin_bridge.tracking.events import NO_NOTE
from training.scenes import fretboard
from training.scenes.fretboard import Grip
from training.scenes.phrasing import JOIN_WEIGHTS, JOINS, ending, following_note, gap_after_s
from training.scenes.simulated import log_uniform


@dataclass
class Pluck:
    at_s: float
    note: int  # NO_NOTE for a muted string
    gain: float
    is_slurred: bool = False
    is_lead: bool = False  # of a tune, where vibrato and stray sounds are usual
    is_sung: bool = False  # it is sure to have vibrato or a bend
    until_s: float = np.inf
    fade_s: float = 0.02


class Hands:
    """A string sounds one note at a time, so each pluck stops the one before it."""

    def __init__(self, rng: Generator, tuning: tuple[int, ...], highest: int) -> None:
        self.rng, self.tuning, self.highest = rng, tuning, highest
        self.plucks: list[Pluck] = []
        self.ringing: dict[int, Pluck] = {}
        self.unevenness_db, self.brushes = rng.uniform(0, 4.5), rng.choice([0, 0, 0.5])
        self.touch_s = log_uniform(rng, 0.002, 0.03)  # how long a pick or finger rests on a string

    def damp(self, string: int, at_s: float, fade_s: float) -> None:
        pluck = self.ringing.get(string)
        if pluck and at_s < pluck.until_s:
            pluck.until_s, pluck.fade_s = max(at_s, pluck.at_s + 0.04), fade_s

    def damp_all(self, at_s: float, keeping: Grip | None = None) -> None:
        fade_s, scatter_s = log_uniform(self.rng, 0.005, 0.04), self.rng.choice([0, 0.01, 0.025])
        for string, pluck in self.ringing.items():
            if (keeping or {}).get(string) != pluck.note:
                self.damp(string, at_s + self.rng.normal(0, scatter_s), fade_s)

    def pluck(self, string: int, note: int, at_s: float, level_db: float) -> Pluck:
        rng = self.rng
        self.damp(string, at_s - self.touch_s * rng.random(), log_uniform(rng, 0.001, 0.008))
        gain = 10 ** ((level_db + rng.normal(0, self.unevenness_db)) / 20)
        self.ringing[string] = Pluck(at_s, min(note, self.highest), gain)
        self.plucks.append(self.ringing[string])
        return self.ringing[string]

    def strum(self, grip: Grip, strings: list[int], at_s: float, step_s: float, db: float) -> None:
        tilt_db = self.rng.normal(-0.3, 0.8)
        step_s *= self.rng.random() > 0.06
        if len(strings) > 2 and self.rng.random() < self.brushes:  # a string that the hand mutes
            self.plucks.append(Pluck(at_s, NO_NOTE, 10 ** (db / 20)))
        grazed = self.rng.integers(3 * len(self.tuning))  # it may be a chord's only third
        for order, string in enumerate(strings):
            lost_db = self.rng.uniform(2, 9) * (order == grazed and len(strings) > 2)
            self.pluck(string, grip[string], at_s, db + tilt_db * order - lost_db)
            at_s += step_s * self.rng.uniform(0.5, 1.5)


def _strums(hands: Hands, at_s: float) -> float:
    rng, grip = hands.rng, fretboard.grip(hands.rng, hands.tuning)
    hands.damp_all(at_s - rng.uniform(0, 0.1), grip)
    beat_s, step_s = log_uniform(rng, 0.095, 0.32), log_uniform(rng, 0.0015, 0.014)
    choppiness, is_down = rng.choice([0, 0, 0.3, 1]), rng.random() < 0.8
    for _ in range(rng.integers(2, 10)):
        strings = sorted(grip, reverse=not is_down)
        if rng.random() < (0.35 if is_down else 0.7):
            strings = strings[: rng.integers(1, 5)]
        is_muted = rng.random() < 0.12 * choppiness + 0.02
        if is_muted:
            hands.damp_all(at_s - 0.03)
        struck = dict.fromkeys(grip, NO_NOTE) if is_muted else grip
        hands.strum(struck, strings, at_s, step_s, -rng.uniform(0, 5 if is_down else 9))
        beats = int(rng.choice([1, 1, 2]))
        if rng.random() < choppiness:
            hands.damp_all(at_s + max(0.08, beats * beat_s * rng.uniform(0.3, 0.85)))
        at_s += beats * beat_s
        is_down = not is_down if beats == 1 and beat_s < 0.25 else rng.random() < 0.75
    return float(at_s)


def _chords(hands: Hands, at_s: float) -> float:
    """Each played once, from silence or hard on the one before."""
    rng = hands.rng
    for _ in range(rng.integers(1, 5)):
        grip = fretboard.grip(rng, hands.tuning)
        hands.damp_all(at_s - rng.uniform(-0.01, 0.12))
        step_s = log_uniform(rng, *((0.001, 0.013) if rng.random() < 0.86 else (0.013, 0.12)))
        strings = sorted(grip, reverse=rng.random() < 0.3)
        hands.strum(grip, strings, at_s, step_s, -rng.uniform(0, 8))
        length_s = rng.uniform(0.2, 0.45) if rng.random() < 0.9 else rng.uniform(0.5, 1.8)
        at_s += length_s + step_s * len(grip)
    return float(at_s)


def _fingerpicking(hands: Hands, at_s: float) -> float:
    """Single strings, or a thumb and fingers, of a chord that rings on."""
    rng, grip = hands.rng, fretboard.grip(hands.rng, hands.tuning)
    hands.damp_all(at_s - rng.uniform(-0.02, 0.08), grip)
    beat_s, is_arpeggio, strings = rng.uniform(0.1, 0.3), rng.random() < 0.45, sorted(grip)
    for _ in range(rng.integers(3, 8)):
        parts = [strings[:1], strings[-3:], strings[1:4], [strings[0], *strings[-3:]]]
        chosen = [rng.choice(strings)] if is_arpeggio else parts[rng.integers(len(parts))]
        order = [int(string) for string in rng.permutation(np.unique(chosen))]
        hands.strum(grip, order, at_s, log_uniform(rng, 0.0005, 0.008), -rng.uniform(0, 8))
        at_s += beat_s * rng.choice([1, 1, 2])
        if not is_arpeggio and rng.random() < 0.25:
            hands.damp_all(at_s - beat_s * rng.uniform(0.1, 0.5))
    return float(at_s)


def _tune(hands: Hands, at_s: float) -> float:
    """One note at a time, on strings of its own beside any that still ring."""
    rng, low, high = hands.rng, hands.tuning[0], min(hands.highest, hands.tuning[-1] + 24)
    if rng.random() < 0.75:
        hands.damp_all(at_s - rng.uniform(0, 0.1))
    join_chances, pace = rng.dirichlet(JOIN_WEIGHTS), rng.uniform(0.085, 0.2)
    pace *= rng.choice([1, 1, 1, 1, 3, 6])
    note, join, spread_db = (
        int(low + (high + 1 - low) * rng.random() ** 1.3),
        "",
        rng.uniform(4, 16),
    )
    level_db = 0.0
    for _ in range(rng.integers(4, 14)):
        level_db = level_db - rng.uniform(2, 9) if join == "slur" else 3 - rng.uniform(0, spread_db)
        same = [s for s, ringing in hands.ringing.items() if ringing.note == note]
        pluck = hands.pluck(same[-1] if same else len(hands.plucks) + 10, note, at_s, level_db)
        following, pluck.is_lead = following_note(rng, note, low, high), True
        pluck.is_slurred, join = join == "slur", JOINS[rng.choice(len(JOINS), p=join_chances)]
        if join == "slur" and (not 0 < abs(following - note) < 6 or level_db < -14):
            join = "same string"
        gap_s = gap_after_s(rng, pace, join)
        damp_s, pluck.fade_s = ending(rng, join, gap_s)
        pluck.until_s = at_s + damp_s
        at_s, note = at_s + gap_s, following
    return float(at_s)


def _over_a_drone(hands: Hands, at_s: float) -> float:
    """A bass note rings on while each note of a tune is stopped."""
    rng, bass = hands.rng, hands.tuning[0] + int(hands.rng.integers(14))
    hands.damp_all(at_s - rng.uniform(0, 0.1))
    hands.pluck(0, bass, at_s, -rng.uniform(0, 8))
    beat_s, fade_s = rng.uniform(0.14, 0.35), log_uniform(rng, 0.004, 0.03)
    at_s += beat_s * rng.choice([0.02, 1, 1])
    for _ in range(rng.integers(3, 8)):
        hands.pluck(3, bass + int(rng.integers(7, 29)), at_s, -rng.uniform(0, 6))
        hands.damp(3, at_s + beat_s * rng.uniform(0.6, 1), fade_s)
        at_s += beat_s
    return float(at_s)


def _tremolo(hands: Hands, at_s: float) -> float:
    rng, grip = hands.rng, fretboard.grip(hands.rng, hands.tuning)
    hands.damp_all(at_s - rng.uniform(0, 0.1), grip)
    strings, beat_s = sorted(grip)[-rng.choice([1, 1, 1, 2]) :], rng.uniform(0.062, 0.12)
    for _ in range(rng.integers(4, 10)):
        hands.strum(grip, strings, at_s, 0.004, -rng.uniform(0, 5))
        at_s += beat_s * rng.uniform(0.92, 1.08)
    return float(at_s)


def _long_notes(hands: Hands, at_s: float) -> float:
    rng, is_double = hands.rng, hands.rng.random() < 0.2
    for _ in range(rng.integers(1, 4)):
        hands.damp_all(at_s - rng.uniform(0, 0.15))
        note = hands.tuning[0] + int(rng.integers(3, 42))
        for string in range(1 + is_double):
            pluck = hands.pluck(string, note + string * int(rng.integers(3, 8)), at_s, 0)
            pluck.is_lead = pluck.is_sung = True
        at_s += rng.uniform(0.5, 1.6)
    return float(at_s)


PASSAGES = (_strums, _chords, _fingerpicking, _tune, _over_a_drone, _tremolo, _long_notes)
PASSAGE_WEIGHTS = np.array([1.2, 1.9, 0.7, 1.1, 0.35, 0.15, 0.4])


def invent(rng: Generator, tuning: tuple[int, ...], highest: int, length_s: float) -> list[Pluck]:
    hands, chances = Hands(rng, tuning, highest), rng.dirichlet(PASSAGE_WEIGHTS * 0.7)
    at_s = float(rng.choice([0.0, 0.05, 0.2]))
    while at_s < length_s:
        at_s = PASSAGES[rng.choice(len(PASSAGES), p=chances)](hands, at_s)
        if rng.random() < 0.15:
            hands.damp_all(at_s)
            at_s += rng.uniform(0.1, 0.5)
    return [pluck for pluck in hands.plucks if pluck.at_s < length_s - 0.02]
