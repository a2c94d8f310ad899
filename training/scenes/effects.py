"""Pedals and rooms that blur one note into the next."""

import numba
import numpy as np
from numpy.random import Generator
from scipy.signal import fftconvolve

from plugin_bridge.tracking.clock import RATE, hertz_of
from training.scenes.simulated import Wave, filtered, log_uniform


@numba.njit(fastmath=True)
def _envelope(audio: Wave, attack: float, release: float) -> Wave:
    out, held, level = np.empty(len(audio)), 0.0, 0.0
    for n, sample in enumerate(audio):
        held = max(abs(sample), held * (1 - release))
        level += attack * (held - level)
        out[n] = level
    return out


def compressed(rng: Generator, audio: Wave) -> Wave:
    attack_s, release_s = log_uniform(rng, 0.001, 0.03), log_uniform(rng, 0.05, 0.4)
    level = _envelope(audio, 1 / (attack_s * RATE), 1 / (release_s * RATE)) + 1e-12
    threshold = level.max() * 10 ** (rng.uniform(-22, -6) / 20)
    return np.asarray(audio * np.maximum(level / threshold, 1) ** -rng.uniform(0.4, 0.85))


def reverberant(rng: Generator, audio: Wave) -> Wave:
    decay_s, delay = log_uniform(rng, 0.3, 3), int(rng.uniform(0.002, 0.04) * RATE)
    t = np.arange(int(min(decay_s, 2) * RATE)) / RATE
    tail = rng.normal(size=len(t)) * 10 ** (-3 * t / decay_s)
    tail *= 10 ** (rng.uniform(-20, -3) / 20) / np.linalg.norm(tail)
    response = np.r_[1, np.zeros(delay), filtered(tail, 1, log_uniform(rng, 1500, 9000), "low")]
    return np.asarray(fftconvolve(audio, response)[: len(audio)])


def with_sympathy(rng: Generator, audio: Wave, tuning: tuple[int, ...]) -> Wave:
    """Open strings answer, faintly, to the partials that they share with the notes played."""
    t = np.arange(int(0.5 * RATE)) / RATE
    response = np.zeros(len(t))
    response[0] = 1
    for note in rng.choice(tuning, 3):
        for partial in (1, 2, 3, 4):
            hz = partial * hertz_of(note + rng.normal(0, 0.05))
            response += rng.normal(0, 2.5) / RATE * np.sin(2 * np.pi * hz * t) * np.exp(-7 * t)
    return np.asarray(fftconvolve(audio, response)[: len(audio)])
