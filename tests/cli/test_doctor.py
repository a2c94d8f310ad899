import json
import os
import pty
import subprocess
from contextlib import suppress

import numpy as np
import pytest

from plugin_bridge.hosting.formats import bundles
from tests.support.jack_rig import RATE, Player
from tests.support.running import COMMAND, run


def _findings(result):
    return {one["check"]: one for one in json.loads(result.out)}


@pytest.mark.parametrize(
    ("level", "verdict", "words"),
    [
        (0, "problem", "exact zeros"),
        (1e-3, "warning", "Hi-Z"),
        (0.3, "ok", ""),
        (1, "problem", "clips"),
    ],
)
def test_the_level_is_judged(jackd, level, verdict, words):
    Player(jackd).begin(np.full(130 * RATE, level, np.float32))
    result = run("doctor", "--input", "player", "--seconds", 0.5, "--json")
    findings = _findings(result)
    assert list(findings) == [
        "sound system", "input level", "buffer", "MIDI", "real-time priority", "plugin folders",
    ]  # fmt: skip
    assert findings["input level"]["verdict"] == verdict
    assert words in str(findings["input level"])
    assert result.code == (verdict == "problem")


def test_on_macos_exact_zeros_mean_the_permission(monkeypatch):
    from plugin_bridge.engine.live.meter import dead_input_advice

    monkeypatch.setattr("sys.platform", "darwin")
    assert "Privacy & Security > Microphone" in dead_input_advice()


def test_with_nothing_there_it_says_what_to_install_and_mend(cli, tmp_path, monkeypatch):
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins/other.clap").write_bytes(b"MZ" + bytes(30))
    monkeypatch.setattr(bundles, "_standard_folders", lambda kind: [tmp_path / "plugins"])
    monkeypatch.setenv("CLAP_PATH", str(tmp_path / "nowhere"))
    result = cli("doctor")
    assert result.code == 1
    for words in ("No sound system", "snd-seq", "nowhere is no folder", "built for Windows"):
        assert words in result.out


def test_converters_are_not_listed_as_devices(tmp_path):
    names = ("card", "lavrate", "upmix")
    pcms = [f"pcm.{name} {{ type null hint.show on }}" for name in names]
    with open(os.environ["ALSA_CONFIG_PATH"], "a") as file:  # noqa: PTH123
        file.write("\n".join(["", *pcms]))
    found = json.loads(run("devices", "--json").out)["audio"]
    assert [one["name"] for one in found if one["backend"] == "portaudio"] == ["card"]


def test_a_first_start_shows_its_progress_on_a_terminal(tmp_path):
    """With a kernel that is quick to compile."""
    program = """
from plugin_bridge.cli.progress import show_compiling
from plugin_bridge.dsp.kernel import c_function
from plugin_bridge.midi import jack_ports as ports
show_compiling()
c_function(ports._process, ports.INT32(ports.UINT32, ports.WORD), kernels=8)
"""
    ours, theirs = pty.openpty()
    fresh = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "TERM": "xterm"}
    with subprocess.Popen([COMMAND[0], "-c", program], stderr=theirs, env=fresh):
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while data := os.read(ours, 4096):
                shown += data
    assert shown.count(b"only once") == 1
    assert b"%" in shown
