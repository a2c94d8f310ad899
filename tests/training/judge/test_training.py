import numpy as np
import pytest

from plugin_bridge.dsp.records import blank
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.judge import network
from plugin_bridge.tracking.judge.evidence import Evidence
from plugin_bridge.tracking.judge.network import JudgeNetwork, JudgeWeights
from plugin_bridge.tracking.weights import load_weights


def test_the_kernel_runs_the_network_that_torch_trains(torch, tmp_path):
    from training.judge.model import Judge, centred

    torch.manual_seed(0)
    judge, seen = Judge(), blank(Evidence)
    judge.export(tmp_path / "weights.npz")
    notes, moment = torch.randint(256, (1, *seen.notes.shape)), torch.randint(256, (1, 64))
    seen.notes, seen.moment = notes[0].numpy() / 255, moment[0].numpy() / 255
    weights, net = blank(JudgeWeights), blank(JudgeNetwork)
    load_weights(weights, tmp_path / "weights.npz")
    network.weigh(net, weights, seen, 28, 67)
    first = 28 - LOWEST_NOTE
    scores = judge(centred(notes), centred(moment), first, torch.ones(1, 40, dtype=torch.bool))
    theirs = scores.softmax(1)[0, 1:].detach().numpy().reshape(40, 2)
    assert net.chances[first : first + 40] == pytest.approx(theirs, rel=1e-3)


def test_training_starts_from_the_weights_that_it_is_given(torch, tmp_path):
    from training.judge.model import Judge

    judge = Judge()
    judge.resume(network.SHIPPED_WEIGHTS)
    judge.export(tmp_path / "again.npz")
    with np.load(network.SHIPPED_WEIGHTS) as shipped, np.load(tmp_path / "again.npz") as again:
        assert all(np.allclose(shipped[name], again[name], atol=1e-4) for name in shipped)


def test_the_documented_command_trains_a_judge(train):
    output, losses = train("judge", "--frames", 400, "--steps", 60, "--rate", 0.01, leg_steps=20)
    assert losses[-1] < 0.8 * losses[0]
    load_weights(blank(JudgeWeights), output)
