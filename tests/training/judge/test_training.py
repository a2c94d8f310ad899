import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from plugin_bridge.dsp.records import blank
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.judge import network
from plugin_bridge.tracking.judge.evidence import Evidence
from plugin_bridge.tracking.judge.network import JudgeNetwork, JudgeWeights
from plugin_bridge.tracking.weights import load_weights
from tests.support.manual import arguments_of
from tests.support.sounds import RATE, line, write
from training.judge import scenes
from training.judge.train import folds_of
from training.scenes.recordings import Instrument


@pytest.fixture
def torch():
    return pytest.importorskip("torch", reason='needs torch: pip install ".[training]"')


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


def test_the_script_trains_weights_from_a_folder(torch, tmp_path):
    rows = ["file,role,kind,instrument,midi"]
    for kind, note in (("bass", 33), ("guitar", 57)):
        write(tmp_path / f"{kind}.wav", line([note], length_s=0.6)[RATE // 6 :])
        rows.append(f"{kind}.wav,note,{kind},{kind},{note}")
    (tmp_path / "index.csv").write_text("\n".join(rows))
    documented = arguments_of(
        "training.judge.train", FOLDER=tmp_path, WORK=tmp_path, output=tmp_path / "w.npz"
    )
    command = [
        sys.executable,
        "-m",
        "training.judge.train",
        *documented,
        "--frames",
        "400",
        "--rounds",
        "1",
    ]
    said = subprocess.check_output(command, cwd=Path(__file__).parents[3], text=True)
    assert float(said.split("loss ")[1].split()[0]) < 2.5  # guessing gives 4.7
    load_weights(blank(JudgeWeights), tmp_path / "w.npz")


def test_a_seed_gives_one_scene():
    one, other = (scenes.compose(np.random.default_rng(3), "bass", None, []) for _ in range(2))
    assert one.strokes == other.strokes != []
    assert np.array_equal(one.audio, other.audio)


def test_an_instrument_and_its_microphone_are_left_out_together():
    named = [Instrument(name, "guitar", {"note": [None]}) for name in ("a", "b", "a-mic", "c")]
    assert [[i.name for i in fold] for fold in folds_of(named)] == [["a", "a-mic"], ["b"], ["c"]]
