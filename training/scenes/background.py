"""What is on the tape beside the notes, and how loud it all is."""

import numpy as np
from numpy.random import Generator

from plugin_bridge.tracking.clock import RATE
from training.scenes import tone
from training.scenes.player import Player
from training.scenes.simulated import Wave

USUAL_SHARE = 0.8  # of scenes at a usual level; the rest are far softer


def idle(player: Player) -> Wave:
    """Nobody plays: hands move on the strings, and hum comes and goes."""
    rng, burst = player.rng, int(0.25 * RATE)
    for at_s in np.arange(0.01, len(player.tape) / RATE - 0.5, 0.5):
        gain = 10 ** (rng.uniform(-62, -30) / 20)
        if rng.random() < 0.5:
            player.place_noise("handling", at_s, gain, 0, 0.4)
        else:
            player.tape[int(at_s * RATE) :][:burst] += gain / 2 * tone.hum(rng, burst)
    return player.tape


def some_peak(rng: Generator, usual_db: float, softest_db: float) -> float:
    is_usual = rng.random() < USUAL_SHARE
    return 10 ** (
        (rng.uniform(usual_db, 0) if is_usual else rng.uniform(softest_db, usual_db)) / 20
    )


def with_noise(rng: Generator, audio: Wave, peak: float, hiss_db: float, hum_db: float) -> Wave:
    """`hiss_db` and `hum_db` are the loudest that they may be, against `peak`."""
    hiss = tone.hiss(rng, len(audio)) * peak * 10 ** (rng.uniform(-90, hiss_db) / 20)
    hum = tone.hum(rng, len(audio)) * peak * 10 ** (rng.uniform(-85, hum_db) / 20)
    return np.asarray(audio + hiss + hum)


def with_bang(rng: Generator, audio: Wave, until_s: float) -> Wave:
    """A cable goes in, or an input overloads, far louder than the playing after it."""
    length = int(rng.uniform(0.3, 0.9) * until_s * RATE)
    decay = np.exp(-np.arange(length) / (RATE * rng.choice([0.005, 0.03, 9])))
    bang = np.clip(3 * tone.hiss(rng, length), -1, 1) if rng.random() < 0.5 else np.ones(length)
    return np.asarray(audio + np.pad(bang * decay * rng.uniform(0.3, 1), (0, len(audio) - length)))
