import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import needs
from tests.support.sounds import BASS_NOTES, line, write

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


@pytest.fixture
def source(tmp_path):
    for name in ("plugin_bridge", "presets"):
        shutil.copytree(
            ROOT / name, tmp_path / "source" / name, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, tmp_path / "source")
    return tmp_path / "source"


def _installed(requirement, source):
    """A way to run the command from an installation, with the source gone."""
    site = source.parent / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, requirement], check=True)
    shutil.rmtree(source)
    environment = os.environ | {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(site / "cache")}

    def run(*arguments):
        command, options = (
            [site / "bin" / "plugin-bridge", *arguments],
            {"cwd": site.parent, "env": environment},
        )
        return subprocess.run(command, capture_output=True, text=True, check=True, **options)

    listed = {entry["name"]: entry["path"] for entry in json.loads(run("presets", "--json").stdout)}
    assert {"bass", "bass-5", "guitar"} <= listed.keys()
    assert Path(listed["bass"]) == site / "plugin_bridge" / "presets" / "bass.toml"
    assert (site / "plugin_bridge/tracking/judge/weights.npz").stat().st_size < 300_000
    return run


def test_the_wheel_runs_elsewhere_and_compiles_only_the_first_time(source, tmp_path):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source], check=True)
    run = _installed(next(tmp_path.glob("*.whl")), source)
    write(tmp_path / "take.wav", line(BASS_NOTES))
    first, second = (run("transcribe", "take.wav", "--preset", "bass") for _ in range(2))
    assert first.stdout == second.stdout == "take.wav -> take.mid: 7 notes.\n"
    assert (first.stderr.startswith("Compiling"), second.stderr) == (True, "")


def test_it_installs_from_a_git_url(source):
    git = [needs.program("git", "git"), "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "Test"]):
        subprocess.run([*git, *step], cwd=source, check=True, capture_output=True)
    assert (
        "tuning" in _installed(f"git+{source.as_uri()}", source)("presets", "show", "bass").stdout
    )
