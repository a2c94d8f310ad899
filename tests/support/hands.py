"""A simulated instrument whose pickups, strings, frets and plucking points are all known."""

from typing import NamedTuple

import numpy as np

from tests.support.sounds import RATE, hertz, hiss

N = np.arange(1, 61)
NOTE_S = 0.3


class Body(NamedTuple):
    preset: str
    scale_mm: float
    tuning: tuple[int, ...]  # from string 1, the highest
    stiffnesses: tuple[float, ...]
    reach_mm: tuple[float, float]
    dull_hz: float


GUITAR_STIFFNESSES = (1.5e-5, 4e-5, 1.2e-4, 6e-5, 8e-5, 1.7e-4)
GUITAR = Body("guitar", 648, (64, 59, 55, 50, 45, 40), GUITAR_STIFFNESSES, (45, 180), 3000)
BASS = Body("bass", 864, (43, 38, 33, 28), (5e-5, 7e-5, 9e-5, 1.2e-4), (70, 260), 500)


class Played(NamedTuple):
    string: int
    fret: int
    mm: float


def sweeps(body, plucks=5):
    """Each open string from the bridge to the neck, as in a lesson."""
    strings, places = range(len(body.tuning), 0, -1), np.linspace(*body.reach_mm, plucks)
    return [Played(string, 0, mm) for string in strings for mm in places]


def scattered(body, places, seed=0):
    """Strings and frets in no order, so that only the sound tells them."""
    rng = np.random.default_rng(seed)
    return [
        Played(int(rng.integers(len(body.tuning))) + 1, int(rng.integers(9)), mm) for mm in places
    ]


def _note(body, coils_mm, played, rng):
    stretch, t = 2 ** (played.fret / 12), np.arange(int(NOTE_S * RATE)) / RATE
    stiffness, waves = body.stiffnesses[played.string - 1] * stretch**2, N * np.pi * stretch
    hz = hertz(body.tuning[played.string - 1] + played.fret) * N
    hz *= np.sqrt((1 + stiffness * N**2) / (1 + stiffness))
    sensed = np.sin(np.outer(coils_mm, waves) / body.scale_mm).mean(0) + rng.normal(0, 0.05, len(N))
    weights = (
        np.sin(waves * played.mm / body.scale_mm) * sensed / N / np.hypot(1, hz / body.dull_hz)
    )
    weights, hz = weights[hz < 9000], hz[hz < 9000, None]
    sound = weights @ (np.sin(2 * np.pi * hz * t) * np.exp(-(1 + hz / 400) * t))
    return sound * 0.3 / np.abs(sound).max() * np.clip((0.22 - t) / 0.02, 0, 1)


def sound_of(body, coils_mm, notes):
    """One note in each NOTE_S, after a silence as long."""
    rng = np.random.default_rng(0)
    sounds = [_note(body, coils_mm, played, rng) for played in notes]
    audio = np.concatenate([0 * sounds[0], *sounds])
    return (audio + hiss(len(audio))).astype(np.float32)


def plucks_of(converter, body, coils_mm, notes):
    """What the converter has made of each note."""
    found = []
    for piece in np.split(sound_of(body, coils_mm, notes), len(notes) + 1):
        converter.process(piece)
        found.append(converter.pluck)
    return found[1:]
