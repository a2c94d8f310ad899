import numpy as np
import pytest

from plugin_bridge.strings import finite_difference, waveguide

RATE = 48_000


def _spectrum(hz, **options):
    audio = waveguide.ring(np.full(RATE, hz), np.ones(1), RATE, **options)
    return np.abs(np.fft.rfft(audio * np.hanning(RATE), 32 * RATE))


@pytest.mark.parametrize("hz", [30.87, 110.0, 659.26, 1318.5])
def test_it_is_in_tune_between_samples(hz):
    near = slice(int(32 * hz * 0.9), int(32 * hz * 1.1))
    found = (near.start + _spectrum(hz)[near].argmax()) / 32
    assert 1200 * np.log2(found / hz) == pytest.approx(0, abs=1)


def test_the_plucking_point_and_the_pickup_each_silence_their_harmonics():
    harmonics = _spectrum(100.0, pluck_at=1 / 4, pickup_at=1 / 7)[3200::3200][:9]
    assert (np.flatnonzero(harmonics < 0.02 * harmonics.max()) + 1).tolist() == [4, 7, 8]


def test_it_agrees_with_the_finite_difference_string_on_an_ideal_pluck(monkeypatch):
    monkeypatch.setattr(waveguide, "SENSING_HZ", 0)
    places, soften = {"pluck_at": 0.3, "pickup_at": 0.1}, np.hanning(15)
    ideal = np.convolve(finite_difference.pluck(100.0, 1500, RATE, **places), soften)[:1500]
    rails = waveguide.ring(np.full(1500, 100.0), soften, RATE, decay_s=1e9, dullness=0, **places)
    assert np.corrcoef(-ideal, rails)[0, 1] > 0.995


def test_two_coils_cancel_the_harmonics_that_move_them_opposite_ways():
    harmonics = _spectrum(100.0, pluck_at=0.09, pickup_at=(0.1, 0.3))[3200::3200][:9]
    assert (np.flatnonzero(harmonics < 0.02 * harmonics.max()) + 1).tolist() == [5]
