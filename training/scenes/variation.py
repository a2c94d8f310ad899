"""Makes a recorded note into one from another string, so that it cannot be learned by heart."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import fft

from plugin_bridge.tracking.clock import hertz_of
from training.scenes.recordings import Sound
from training.scenes.simulated import log_uniform

LEAD_S = 0.12
MOST_STRETCH = 0.12


def _stiffened(sound: Sound, stiffness: float, body_s: float) -> Sound:
    """Stretches the spectrum about the attack, which moves each partial as stiffness does."""
    lead = min(sound.attack, int(LEAD_S * sound.sample_rate))
    audio = sound.audio[sound.attack - lead : sound.attack + int(body_s * sound.sample_rate)]
    size = fft.next_fast_len(int(2.5 * len(audio)), real=True)
    spectrum = fft.rfft(np.roll(np.pad(audio, (0, size - len(audio))), -lead))
    bins = np.arange(len(spectrum))
    partials = bins * sound.sample_rate / size / hertz_of(sound.pitch)
    stretch = 1 + MOST_STRETCH * np.tanh(stiffness * partials**2 / (2 * MOST_STRETCH))
    moved = fft.irfft(np.interp(bins / stretch, bins, spectrum), size)
    return replace(sound, audio=np.roll(moved, lead)[: len(audio)].astype(np.float32), attack=lead)


def _combed(sound: Sound, share_of_period: float, depth: float) -> Sound:
    """Another plucking point or pickup."""
    delay = max(1, int(share_of_period * sound.sample_rate / hertz_of(sound.pitch)))
    audio = sound.audio.copy()
    audio[delay:] += depth * sound.audio[:-delay]
    return replace(sound, audio=audio / np.abs(audio).max())


def varied(rng: Generator, sound: Sound, body_s: float) -> Sound:
    if rng.random() < 0.4:
        sound = _stiffened(sound, log_uniform(rng, 3e-5, 5e-4) * rng.choice([1, 1, -0.3]), body_s)
    if rng.random() < 0.4:
        sound = _combed(sound, log_uniform(rng, 0.02, 0.3), rng.uniform(-0.95, 0.7))
    return sound
