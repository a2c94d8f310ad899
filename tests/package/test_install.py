import json
from pathlib import Path

from tests.support.installing import ROOT, Installation, committed_copy
from tests.support.sounds import BASS_NOTES, line, write


def _check_contents(installation):
    package = installation.site / "plugin_bridge"
    listed = {
        e["name"]: e["path"] for e in json.loads(installation.run("presets", "--json").stdout)
    }
    assert {"bass", "bass-5", "guitar"} <= listed.keys()
    assert Path(listed["bass"]) == package / "presets" / "bass.toml"
    assert (package / "tracking/judge/weights.npz").stat().st_size < 300_000
    assert (package / "tracking/poly/weights.npz").stat().st_size < 500_000
    page = {file.name for file in (ROOT / "plugin_bridge/panel/page").iterdir()}
    assert {file.name for file in (package / "panel/page").iterdir()} == page


def test_the_wheel_runs_elsewhere_and_compiles_only_the_first_time(wheel):
    _check_contents(wheel)
    takes = [write(wheel.site.parent / f"{name}.wav", line(BASS_NOTES)).name for name in "ab"]
    first, second = (wheel.run("transcribe", *takes, "-p", "bass", "--jobs=2") for _ in range(2))
    assert first.stdout == second.stdout == "a.wav -> a.mid: 7 notes.\nb.wav -> b.mid: 7 notes.\n"
    assert (first.stderr.count("Compiling"), second.stderr) == (1, "")


def test_it_installs_from_a_git_url(tmp_path):
    source = committed_copy(tmp_path)
    installation = Installation(f"git+{source.as_uri()}", source)
    _check_contents(installation)
    assert "tuning" in installation.run("presets", "show", "bass").stdout
