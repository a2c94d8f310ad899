"""Real plugins from Debian, and small ones that the tests compile."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests.support import needs

CLAP_HEADERS = Path("/usr/share/dpf/distrho/src")
BUILT = Path(os.environ.get("TEST_PLUGINS", Path.home() / ".cache/plugin-bridge-test-plugins"))


def zam(name, kind):
    path = Path(f"/usr/lib/{kind}/{name}.{kind}")
    return str(path) if path.exists() else pytest.skip("needs the system package zam-plugins")


def built(name, kind):
    path = BUILT / f"{name}.{kind}"
    return str(path) if path.exists() else pytest.skip("needs .ci/build-plugins to have been run")


def compile_probe(folder, name="probes"):
    path = folder / f"{name}.clap"
    if not CLAP_HEADERS.exists():
        pytest.skip("needs the system package dpf-source")
    if not path.exists():
        only = [] if name == "probes" else [f'-DONLY="{name}"']
        source = Path(__file__).with_name("probe.c")
        flags = ["-shared", "-fPIC", f"-I{CLAP_HEADERS}", *only]
        subprocess.run([needs.program("cc", "gcc"), *flags, source, "-lm", "-o", path], check=True)
    return str(path)


def pitch_of(audio, rate=48_000):
    """The nearest note, by a method that the product does not use: a sum over harmonics."""
    spectrum = np.abs(np.fft.rfft(audio * np.hanning(len(audio)), rate))
    scores = {}
    for note in range(24, 90):
        hz = 440 * 2 ** ((note - 69) / 12) * np.arange(1, 7)
        scores[note] = spectrum[np.rint(hz).astype(int)] @ 0.85 ** np.arange(6)
    return max(scores, key=scores.get)
