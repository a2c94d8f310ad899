from importlib import import_module

import pytest

from tests.support.manual import arguments_of
from tests.support.sounds import RATE, line, write

TUNE = [45, 48, 50, 50, 52, 57, 55, 52]


@pytest.fixture
def torch():
    return pytest.importorskip("torch", reason='needs torch: pip install ".[training]"')


@pytest.fixture(scope="session")
def recordings(tmp_path_factory):
    """A note of each kind, a line with labels, and one without."""
    folder, rows = (
        tmp_path_factory.mktemp("recordings"),
        ["file,role,kind,instrument,articulation,midi"],
    )
    for kind, note in (("bass", 33), ("guitar", 57)):
        write(folder / f"{kind}.wav", line([note], length_s=0.6)[RATE // 6 :])
        rows.append(f"{kind}.wav,note,{kind},{kind},,{note}")
    for name in ("labelled", "unlabelled"):
        write(folder / f"{name}.wav", line(TUNE))
        rows.append(f"{name}.wav,playing,guitar,{name},line,")
    labels = (f"{0.209 + 0.35 * n},{0.47 + 0.35 * n},{note}" for n, note in enumerate(TUNE))
    (folder / "labelled.csv").write_text("\n".join(["onset_s,offset_s,midi", *labels]))
    (folder / "index.csv").write_text("\n".join(rows))
    return folder


@pytest.fixture
def train(torch, recordings, tmp_path, monkeypatch, capsys):
    """Runs a network's documented command from random weights. Gives the first loss of each leg."""

    def run(network, *options, leg_steps, name="w"):
        module, output = f"training.{network}.train", tmp_path / f"{name}.npz"
        words = arguments_of(module, FOLDER=recordings, output=output)
        pairs = zip(words[1::2], words[2::2], strict=True)
        kept = [
            word for pair in pairs if pair[0] not in ("--start", "--leave-out") for word in pair
        ]
        monkeypatch.setattr(f"{module}.LEG_STEPS", leg_steps)
        import_module(module).main([words[0], *kept, *map(str, options)])
        rows = [row for row in capsys.readouterr().out.splitlines() if "losses" in row]
        return output, [float(row.split("losses ")[1].split()[0]) for row in rows]

    return run
