import numpy as np
import pytest

from plugin_bridge.engine.live import tuner
from tests.support.sounds import RATE, hertz, hiss, partials


@pytest.mark.parametrize("note", range(23, 89, 5))
@pytest.mark.parametrize("cents", [-45, -3, 0, 21])
@pytest.mark.parametrize("fundamental", [1, 0.1])
def test_a_stiff_noisy_string_is_read_within_a_cent(note, cents, fundamental):
    pitch = note + cents / 100
    audio = partials(pitch, [fundamental, 1, 0.7, 0.4, 0.3], 1, 3e-4, 1.5)[RATE // 3 :]
    window = audio[: int(tuner.WINDOW_S * RATE)]
    hz = tuner.exact_hz(window + hiss(len(window), -65), RATE, hertz(note))
    assert 1200 * np.log2(hz / hertz(pitch)) == pytest.approx(0, abs=1)
