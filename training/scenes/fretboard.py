"""Chords as a hand would hold them."""

import numpy as np
from numpy.random import Generator

Grip = dict[int, int]  # the note on each string that is played, by string from the lowest

TUNINGS: dict[tuple[int, ...], float] = {
    (40, 45, 50, 55, 59, 64): 0.76,
    (38, 45, 50, 55, 59, 64): 0.05,
    (39, 44, 49, 54, 58, 63): 0.04,
    (38, 45, 50, 55, 57, 62): 0.02,
    (38, 43, 50, 55, 59, 62): 0.02,
    (36, 43, 48, 53, 57, 62): 0.02,
    (35, 40, 45, 50, 54, 59): 0.03,
    (45, 50, 55, 60, 64, 69): 0.06,
}
BASS_TUNINGS = {(28, 33, 38, 43): 0.7, (23, 28, 33, 38, 43): 0.3}
QUALITIES = {
    (0, 4, 7): 26, (0, 3, 7): 18, (0, 4, 7, 10): 10, (0, 3, 7, 10): 10, (0, 4, 7, 11): 8,
    (0, 7): 7, (0, 5, 7): 2, (0, 2, 7): 2, (0, 4, 7, 9): 3, (0, 3, 7, 9): 2, (0, 3, 6, 10): 3,
    (0, 3, 6, 9): 1, (0, 3, 6): 1, (0, 4, 8): 1, (0, 2, 4, 7): 2, (0, 2, 4, 10): 2, (0,): 1.5,
}  # fmt: skip
TRIES = 6


def pick(rng: Generator, weighted: dict[tuple[int, ...], float]) -> tuple[int, ...]:
    weights = np.array(list(weighted.values()))
    return list(weighted)[rng.choice(len(weights), p=weights / weights.sum())]


def _within_reach(rng: Generator, tuning: tuple[int, ...], quality: tuple[int, ...]) -> Grip:
    """From a bass note up, a tone of the chord on each string that has one under the hand."""
    strings = len(tuning)
    bass = min(strings - 2, int(rng.choice(4, p=[0.42, 0.33, 0.17, 0.08])))
    is_open = rng.random() < 0.3
    fret = int(rng.integers(0, 4) if is_open else rng.triangular(1, 3, 15))
    first = 0 if is_open else max(1, fret - int(rng.choice([0, 0, 0, 1, 2, 3])))
    root = tuning[bass] + fret - (int(rng.choice(quality)) if rng.random() < 0.2 else 0)
    grip = {bass: tuning[bass] + fret}
    for string in range(bass + 1, strings):
        reach = [tuning[string] + first + step for step in range(4)]
        tones = [note for note in reach if (note - root) % 12 in quality]
        if tones:
            grip[string] = tones[0] if rng.random() < 0.55 else int(rng.choice(tones))
    return grip


def _at_random(rng: Generator, tuning: tuple[int, ...]) -> Grip:
    """So that the network does not hear only the chords that it expects."""
    strings = np.sort(rng.permutation(len(tuning))[: rng.choice([2, 2, 2, 3, 3, 4, 5])])
    if rng.random() < 0.5:
        strings = np.arange(len(strings)) + rng.integers(max(1, len(tuning) + 1 - len(strings)))
    first = int(rng.integers(0, 15))
    return {int(s): tuning[s] + first + int(rng.integers(5)) for s in strings}


def grip(rng: Generator, tuning: tuple[int, ...]) -> Grip:
    if rng.random() < 0.09:  # two notes that are close, or that share their partials
        low = tuning[0] + int(rng.integers(30))
        return {1: low, 2: low + int(rng.choice([1, 1, 2, 3, 4, 5, 7, 12, 12, 12, 19, 24]))}
    if rng.random() < 0.14:
        return _at_random(rng, tuning)
    quality = pick(rng, QUALITIES)
    tries = [_within_reach(rng, tuning, quality) for _ in range(TRIES)]
    chosen = max(tries, key=lambda g: len({note % 12 for note in g.values()}))
    strings = sorted(chosen)
    if len(quality) < 3:
        strings = strings[: rng.choice([2, 2, 3, 3, 4])]
    elif rng.random() < 0.4:  # as in jazz: four strings, or three, and often a gap over the bass
        skip = int(rng.random() < 0.35)
        strings = [strings[0], *strings[1 + skip :][: rng.choice([2, 3, 3])]]
    if rng.random() < 0.45:  # or it would add the octaves that a usual shape has, unheard
        strings = [string for string in strings if rng.random() < 0.68] or strings
    return {string: chosen[string] for string in strings}
