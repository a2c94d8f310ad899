import numpy as np
import pytest

from plugin_bridge.hindsight import network
from training.hindsight import examples
from training.scenes.library import Library


def test_torch_and_numpy_run_the_same_network_and_the_answers_are_its_own(torch):
    from training.hindsight.model import Hindsight

    model, rng, agreed = Hindsight(), np.random.default_rng(1), []
    model.resume(network.SHIPPED_WEIGHTS)
    for _ in range(6):
        rows, setting, answers = examples.compose(rng, Library([], []), Library([], []))
        scores = network.forward(network.shipped(), rows, setting)
        theirs = model(torch.from_numpy(rows), torch.from_numpy(setting)).detach().numpy()
        np.testing.assert_allclose(scores, theirs, atol=2e-3)
        agreed += list(scores[network.STARTS][answers[network.STARTS] == 1] > 0)
    assert np.mean(agreed) > 0.7


def test_the_gradient_passes_back_through_the_taps(torch):
    from training.hindsight.model import _Taps

    values = torch.randn(2, 5, 7, requires_grad=True)
    tapped = _Taps.apply(values, (-9, -2, 0, 3), 2, 6)
    weights = torch.randn(tapped.shape)
    (total := (tapped * weights).sum()).backward()
    assert (values.grad * values).sum().item() == pytest.approx(total.item(), abs=1e-4)


def test_the_documented_command_trains_a_second_pass(train):
    output, losses = train("hindsight", "--steps", 24, "--rate", 0.01, leg_steps=8)
    assert losses[-1] < 0.8 * losses[0]
    with np.load(output) as stored:
        assert {name: stored[name].shape for name in network.SHAPES} == network.SHAPES
