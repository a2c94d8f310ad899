import numpy as np
import pytest

from plugin_bridge.dsp.records import blank
from plugin_bridge.tracking.poly import bank, layout, network
from plugin_bridge.tracking.poly.bank import Bank
from plugin_bridge.tracking.poly.network import ChordNetwork, ChordWeights
from plugin_bridge.tracking.weights import load_weights
from tests.support.manual import arguments_of
from tests.support.sounds import RATE, line, write
from training.poly import scenes


@pytest.fixture
def torch():
    return pytest.importorskip("torch", reason='needs torch: pip install ".[training]"')


def test_the_kernel_runs_the_network_that_torch_trains(torch):
    from training.poly.model import Chords, Memory

    scene, model = scenes.compose(np.random.default_rng(1), "guitar", None, []), Chords()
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


def test_the_script_trains_weights_from_a_folder(torch, tmp_path, monkeypatch, capsys):
    from training.poly import train

    write(tmp_path / "a.wav", line([57], length_s=0.6)[RATE // 6 :])
    (tmp_path / "index.csv").write_text("file,role,kind,instrument,midi\na.wav,note,guitar,a,57")
    monkeypatch.setattr(train, "REPORT_STEPS", 10)
    documented = arguments_of("training.poly.train", FOLDER=tmp_path, output=tmp_path / "w.npz")
    train.main([*documented, "--steps", "30", "--rate", "0.02"])
    losses = [
        float(row.split("losses ")[1].split()[0]) for row in capsys.readouterr().out.splitlines()
    ]
    assert losses[-1] < 0.8 * losses[0]
    load_weights(blank(ChordWeights), tmp_path / "w.npz")
