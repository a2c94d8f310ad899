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
    """The nearest note, by code that the product does not use: the first strong repetition."""
    audio = audio - audio.mean()
    likeness = np.correlate(audio, audio[: len(audio) - 1700], "valid")
    likeness[: np.argmax(likeness < 0)] = 0
    first = np.argmax(likeness > 0.85 * likeness.max())
    lag = first + np.argmax(likeness[first : first + first // 5])
    return round(69 + 12 * np.log2(rate / lag / 440))
