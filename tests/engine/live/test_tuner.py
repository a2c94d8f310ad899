import json

import numpy as np
import pytest

from plugin_bridge.engine.live import strum_tuner, tuner
from tests.support.sounds import RATE, hertz, hiss, partials, write


@pytest.mark.parametrize("note", range(23, 89, 5))
@pytest.mark.parametrize("cents", [-45, -3, 0, 21])
@pytest.mark.parametrize("fundamental", [1, 0.1])
def test_a_stiff_noisy_string_is_read_within_a_cent(note, cents, fundamental):
    pitch = note + cents / 100
    audio = partials(pitch, [fundamental, 1, 0.7, 0.4, 0.3], 1, 3e-4, 1.5)[RATE // 3 :]
    window = audio[: int(tuner.WINDOW_S * RATE)]
    hz = tuner.exact_hz(window + hiss(len(window), -65), RATE, hertz(note))
    assert 1200 * np.log2(hz / hertz(pitch)) == pytest.approx(0, abs=1)


GUITAR = np.array([40, 45, 50, 55, 59, 64])


def _strum(cents, strings=range(6), seconds=1.6):
    stiffnesses, weights = (1.7e-4, 8e-5, 6e-5, 1.2e-4, 4e-5, 1.5e-5), 1 / np.arange(1, 25)
    sounds = [
        partials(GUITAR[n] + cents[n] / 100, weights, seconds, stiffnesses[n], 0.7) for n in strings
    ]
    return (np.sum(sounds, axis=0) / 4 + hiss(len(sounds[0]), -60)).astype(np.float32)


@pytest.mark.parametrize("seed", range(6))
def test_each_string_of_a_strum_is_read_within_two_cents(seed):
    cents = np.random.default_rng(seed).uniform(-1, 1, 6) * (45, 4)[seed % 2]
    read = strum_tuner.cents_of(_strum(cents)[: int(1.2 * RATE)], RATE, hertz(GUITAR))
    assert read == pytest.approx(cents, abs=2)


@pytest.mark.parametrize("strings", [[0], [1, 2]])
def test_a_string_that_was_not_played_is_not_read(strings):
    read = strum_tuner.cents_of(_strum(np.zeros(6), strings), RATE, hertz(GUITAR))
    assert [n for n, cents in enumerate(read) if cents is not None] == strings
    for nothing in (np.zeros(RATE, np.float32), hiss(RATE, -20)):
        assert strum_tuner.cents_of(nothing, RATE, hertz(GUITAR)) == [None] * 6


def test_the_command_reads_a_strum(cli, tmp_path):
    cents = [-12, 0, 7, 20, -3, 9]
    take = write(tmp_path / "strum.wav", np.r_[np.zeros(RATE // 4), _strum(cents, seconds=4)])
    last = json.loads(cli("tune", "--strum", "--input", take, "--json").out.splitlines()[0])
    assert [one["cents"] for one in last] == pytest.approx(cents, abs=2)
