import numpy as np
import pytest
from scipy import signal

from plugin_bridge.dsp import biquad, compare, dense, resonators, ring
from plugin_bridge.dsp.biquad import Coefficients, FilterMemory
from plugin_bridge.dsp.interpolate import vertex
from plugin_bridge.dsp.records import blank

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("design", "order", "kind"),
    [
        (biquad.low_pass, 2, "low"),
        (biquad.high_pass, 2, "high"),
        (biquad.gentle_high_pass, 1, "high"),
    ],
)
def test_filters_are_butterworths(design, order, kind):
    coefficients, memory = blank(Coefficients), blank(FilterMemory)
    biquad.assign(coefficients, design(900, 24_000))
    noise = RNG.normal(size=200)
    ours = [biquad.step(coefficients, memory, sample) for sample in noise]
    assert ours == pytest.approx(signal.lfilter(*signal.butter(order, 900, kind, fs=24_000), noise))


def test_products_are_numpys():
    source, weights = RNG.normal(size=(20, 24)).astype("f4"), RNG.normal(size=(24, 32)).astype("f4")
    out = np.ones((20, 32), "f4")
    dense.add_products(out, source, weights, 3, 15, 2)
    assert out[3:15] == pytest.approx(1 + source[5:17] @ weights, abs=1e-4)
    assert (out[:3] == 1).all()


@pytest.mark.parametrize("window", [1, 16, 37])
def test_comparisons_are_numpys(window):
    samples = RNG.normal(size=100).astype("f4")
    one, other = samples[:window], samples[9 : 9 + window]
    assert compare.distance(samples, 9, window) == pytest.approx(np.abs(one - other).sum(), 1e-5)
    assert compare.product(samples, 0, 9, window) == pytest.approx(one @ other, abs=1e-4)


def test_a_resonator_reads_the_amplitude_of_its_own_sine():
    bank, out = blank(resonators.Resonators, 16), np.zeros(16, "f4")
    resonators.configure(
        bank, centres_hz=np.geomspace(100, 3200, 16), periods=8, sample_rate=24_000
    )
    resonators.excite(bank, (0.4 * np.sin(2 * np.pi * 400 * np.arange(6000) / 24_000)).astype("f4"))
    resonators.amplitudes(bank, out)
    assert (out.argmax(), out.max()) == pytest.approx((6, 0.4), abs=0.01)


def test_the_vertex_of_a_parabola():
    assert vertex(*((x - 0.3) ** 2 for x in (-1, 0, 1))) == pytest.approx(0.3)


def test_a_reader_that_falls_behind_keeps_the_newest_and_counts_the_rest():
    items = blank(ring.IntRing, 16, 1)
    reader = ring.Reader(items)

    def write(numbers):
        for number in numbers:
            items.items[ring.slot(items, number)] = number
            ring.publish(items, 1)

    write(range(10))
    assert reader.read()[:, 0].tolist() == list(range(10))
    write(range(10, 50))
    assert reader.read()[:, 0].tolist() == list(range(36, 50))
    assert (reader.dropped, len(reader.read())) == (26, 0)
