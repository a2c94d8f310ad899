"""Pitched sounds that nobody meant: what a string does as fingers come and go. None is a note."""

import numpy as np

from plugin_bridge.tracking.clock import RATE, hertz_of
from training.scenes.player import Player
from training.scenes.simulated import Wave, log_uniform


def _murmur(player: Player, note: int, at_s: float, gain: float, offsets: Wave) -> None:
    """The dull body of a note, with no pluck, for as long as `offsets` lasts."""
    rng, t = player.rng, np.arange(len(offsets)) / RATE
    if at_s < 0 or (at_s + 0.01) * RATE > len(player.tape):
        return
    sound = player.sound_of(note, len(t) / RATE)
    sound = player.dulled(sound, hertz_of(note) * log_uniform(rng, 1.5, 12), 0.7)
    skip_s = rng.uniform(0.02, 0.1)
    body = sound.audio[sound.attack + int(skip_s * sound.sample_rate) :][:2000]
    envelope = np.minimum(1, t / log_uniform(rng, 0.001, 0.02))
    envelope *= np.minimum(1, t[::-1] / log_uniform(rng, 0.004, 0.04))
    envelope *= np.exp(-t * log_uniform(rng, 2, 35))
    gain /= max(0.15, np.abs(body).max(initial=0))
    player.place(sound, at_s, gain, note - sound.pitch + player.detune + offsets, envelope, skip_s)


def _steady(length_s: float, offset: float = 0.0) -> Wave:
    return np.full(int(length_s * RATE), offset)


def _share(player: Player, softest_db: float, loudest_db: float) -> float:
    return 10 ** (player.rng.uniform(softest_db, loudest_db) / 20)


def before(player: Player, note: int, at_s: float, gain: float, lowest: int) -> None:
    """The note is fretted early, or the hand brushes another string on its way to it."""
    rng, lead_s = player.rng, log_uniform(player.rng, 0.015, 0.13)
    if rng.random() < 0.35:
        note, lead_s = max(lowest, note + int(rng.choice([-7, -5, -4, -2, -1, 2, 5]))), lead_s / 2
    offsets = _steady(lead_s, rng.uniform(-0.8, 0.1) * (rng.random() < 0.3))
    _murmur(player, note, at_s - lead_s, gain * _share(player, -30, -11), offsets)


def after(player: Player, note: int, at_s: float, gain: float, lowest: int) -> None:
    """The fret lets go, the hand shifts, or an open string is left ringing."""
    rng, luck, ringing = player.rng, player.rng.random(), min(gain, player.level_at(at_s))
    if luck < 0.4:
        offsets = _steady(rng.uniform(0.025, 0.09), rng.uniform(-1.3, 0.2))
        _murmur(player, note, at_s - 0.004, ringing * _share(player, -16, -3), offsets)
    elif luck < 0.55:
        offsets = np.linspace(0, rng.uniform(-7, 4), int(rng.uniform(0.04, 0.14) * RATE))
        offsets = np.round(offsets) if rng.random() < 0.5 else offsets
        _murmur(player, note, at_s - 0.004, ringing * _share(player, -20, -7), offsets)
    else:
        other = note - int(rng.integers(1, 10)) if luck < 0.85 else note + int(rng.integers(-9, 15))
        offsets, at_s = _steady(log_uniform(rng, 0.04, 0.4)), at_s + log_uniform(rng, 0.004, 0.12)
        _murmur(player, max(lowest, other), at_s, gain * _share(player, -34, -15), offsets)


def with_dead_note(player: Player, note: int, at_s: float, gain: float) -> None:
    """A string is not quite stopped, or its neighbour is shaken."""
    offsets = _steady(log_uniform(player.rng, 0.04, 0.2))
    _murmur(player, note, at_s, gain * _share(player, -28, -14), offsets)
