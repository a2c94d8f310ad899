"""The two models that learn from lists of notes."""

import numpy as np
import pytest

from plugin_bridge.chart.fingering.moves import ENTRIES, LEARNED_ON
from plugin_bridge.rhythm.network import SHAPES
from tests.support.manual import arguments_of
from tests.support.scores import riff, timed


@pytest.fixture
def run(torch, tmp_path, capsys):
    """Two players, who keep to the two lowest strings."""
    rows = [
        f"{player}_Riff-100-A_solo,{at_s},{at_s + length_s},{note},{6 - (note > LEARNED_ON[4] + 4)}"
        for player in ("00", "01")
        for at_s, length_s, note in timed(riff(12, roots=(45, 48, 50, 47)), 100, 0)
    ]
    (tmp_path / "scores.csv").write_text("\n".join(["take,onset_s,offset_s,midi,string", *rows]))

    def train(name, *options):
        module = pytest.importorskip(f"training.{name}.train")
        words = arguments_of(module.__name__, FOLDER=tmp_path, output=tmp_path / "w.npz")
        module.main([*words, *map(str, options)])
        with np.load(tmp_path / "w.npz") as stored:
            return dict(stored), capsys.readouterr().out.splitlines()

    return train


def test_the_documented_command_learns_beats(run):
    weights, said = run("rhythm", "--examples", 24, "--passes", 4)
    assert {name: weights[name].shape for name in SHAPES} == SHAPES
    assert float(said[-1].split()[-1]) < float(said[0].split()[-1])


def test_the_documented_command_learns_a_players_habit(run):
    weights, said = run("fingering", "--rounds", 25, "--leave-out", "01")
    assert weights["costs"].shape == (ENTRIES,)
    assert said == ["solo: 100.0% of the strings are right"]
