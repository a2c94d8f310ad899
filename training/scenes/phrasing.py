"""How a tune goes from one note to the next."""

import numpy as np
from numpy.random import Generator

from training.scenes.simulated import Wave, log_uniform

STEPS = {0: 20, 1: 11, 2: 17, 3: 9, 4: 6, 5: 9, 7: 8, 9: 2, 10: 2, 12: 11, 14: 1, 19: 2, 24: 2}
JOINS = ("silence", "rest", "same string", "other string", "let ring", "cut", "slur")
JOIN_WEIGHTS = np.array([1.6, 1.2, 2.2, 2.2, 1.2, 0.4, 1.0])


def following_note(rng: Generator, note: int, low: int, high: int) -> int:
    weights = np.array(list(STEPS.values()))
    step = int(rng.choice(list(STEPS), p=weights / weights.sum()) * rng.choice([-1, 1]))
    return next((n for n in (note + step, note - step) if low <= n <= high), note)


def some_pace_s(rng: Generator) -> float:
    return log_uniform(rng, 0.09, 0.3)


def inflection(rng: Generator, t: Wave, chance: float = 0.17) -> Wave:
    """The vibrato or bend, if any, of one note, in semitones. Neither is a new note."""
    luck, since_s = rng.random(), np.maximum(t - rng.uniform(0.06, 0.2), 0)
    if luck < 0.7 * chance:
        depth = rng.uniform(0.1, 1.1) * np.minimum(1, since_s / log_uniform(rng, 0.02, 0.3))
        phase = 2 * np.pi * rng.uniform(4, 7.5) * since_s
        is_centred = luck < 0.45 * chance
        return np.asarray(depth * (np.sin(phase) if is_centred else 0.7 * (1 - np.cos(phase))))
    if luck < chance:
        return rng.uniform(0.5, 2) * np.minimum(1, since_s / rng.uniform(0.08, 0.3))
    return np.zeros(len(t))


def gap_after_s(rng: Generator, pace_s: float, join: str) -> float:
    return float(
        pace_s * rng.uniform(0.8, 1.3) * rng.choice([1, 1, 2]) + 0.22 * (join == "silence")
    )


def ending(rng: Generator, join: str, gap_s: float) -> tuple[float, float]:
    """When a note is damped, and the time constant with which it then dies."""
    match join:
        case "silence":
            return max(0.05, gap_s - 0.22), rng.uniform(0.003, 0.025)
        case "rest":
            return max(0.045, gap_s * rng.uniform(0.4, 0.8)), rng.uniform(0.004, 0.03)
        case "same string":
            return gap_s - rng.uniform(0.003, 0.035), rng.uniform(0.002, 0.012)
        case "other string":
            return gap_s + rng.uniform(-0.02, 0.05), rng.uniform(0.008, 0.03)
        case "let ring":
            return gap_s + rng.uniform(0.05, 0.5), rng.uniform(0.01, 0.06)
        case _:
            return gap_s - rng.uniform(0, 0.003), log_uniform(rng, 0.0003, 0.004)
