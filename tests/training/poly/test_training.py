import numpy as np
import pytest

from plugin_bridge.dsp.records import blank
from plugin_bridge.tracking.poly import bank, layout, network
from plugin_bridge.tracking.poly.bank import Bank
from plugin_bridge.tracking.poly.network import ChordNetwork, ChordWeights
from plugin_bridge.tracking.weights import load_weights
from training.poly.examples import LENGTH_S, example_of
from training.scenes import chords


def test_the_kernel_runs_the_network_that_torch_trains(torch):
    from training.poly.model import Chords, Memory

    scene = example_of(chords.spliced(np.random.default_rng(1), "guitar", None, [], LENGTH_S))
    model = Chords()
    model.resume(network.SHIPPED_WEIGHTS)
    inputs = (torch.from_numpy(values[:60, None]) for values in (scene.figures, scene.levels))
    theirs = model(*inputs, torch.tensor([scene.first]), Memory.blank(1))[0][:, 0].detach().numpy()
    weights, net, heard = blank(ChordWeights), blank(ChordNetwork), blank(Bank)
    load_weights(weights, network.SHIPPED_WEIGHTS)
    for figures, level, scores in zip(scene.figures, scene.levels, theirs, strict=False):
        heard.figures, heard.loudest = figures / 255, bank.FAINTEST ** (1 - level)
        network.weigh(net, weights, heard, scene.first)
        assert net.scores[:, : layout.PEAK + 1] == pytest.approx(scores, abs=0.02)
    assert theirs[..., layout.NEW].max() > 0


def test_the_documented_command_trains_a_chord_network(train):
    output, losses = train("poly", "--steps", 30, "--polish", 2, "--rate", 0.02, leg_steps=10)
    assert len(losses) == 4
    assert losses[2] < 0.8 * losses[0]
    load_weights(blank(ChordWeights), output)


def test_the_result_is_the_mean_of_the_last_legs(torch, train):
    output, _ = train("poly", "--steps", 4, "--polish", 0, "--mean-of", 0.5, leg_steps=1)
    legs = [torch.load(output.with_suffix(".work") / f"weights-{n}")["renew"] for n in (3, 4)]
    assert not np.allclose(*legs)
    assert np.load(output)["renew"] == pytest.approx(np.mean(legs, axis=0), abs=1e-6)
