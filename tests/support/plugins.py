"""Real plugins from Debian, and small ones that the tests compile."""

import os
import platform
import subprocess
from pathlib import Path

import numpy as np
import pytest

from plugin_bridge.export.toolchain import WARNINGS
from tests.support import needs

MACHINE = platform.machine()
CLAP_HEADERS = Path("/usr/share/dpf/distrho/src")
BUILT = Path(os.environ.get("TEST_PLUGINS", Path.home() / ".cache/plugin-bridge-test-plugins"))


def zam(name, kind):
    path = Path(f"/usr/lib/{kind}/{name}.{kind}")
    return str(path) if path.exists() else pytest.skip("needs the system package zam-plugins")


def built(name, kind):
    path = BUILT / f"{name}.{kind}"
    return (
        str(path)
        if path.exists()
        else pytest.skip("needs .ci/build-plugins and .ci/build-juce-probe to have been run")
    )


def _compiler(language, for_windows):
    if not CLAP_HEADERS.exists():
        pytest.skip("needs the system package dpf-source")
    if for_windows:
        name = f"x86_64-w64-mingw32-{language}-posix"
        return [needs.program(name, "g++-mingw-w64-x86-64-posix"), "-shared", "-static", *WARNINGS]
    return [needs.program(language, language), "-shared", "-fPIC", *WARNINGS]


def compile_probe(folder, name="probes", for_windows=False):
    path = folder / f"{name}.clap"
    if not path.exists():
        only = [] if name == "probes" else [f'-DONLY="{name}"']
        source = Path(__file__).with_name("probe.c")
        flags = [f"-isystem{CLAP_HEADERS}", *only, source, "-lm", "-o", path]
        subprocess.run([*_compiler("gcc", for_windows), *flags], check=True)
    return str(path)


def compile_dpf_probe(folder, kind, inputs, for_windows=False):
    path = binary = folder / f"probe{inputs}.{kind}"
    if kind == "vst3":
        inner = f"x86_64-win/{path.name}" if for_windows else f"{MACHINE}-linux/{path.stem}.so"
        binary = path / "Contents" / inner
    if not binary.exists():
        binary.parent.mkdir(parents=True, exist_ok=True)
        own = Path(__file__).with_name("dpf_probe")
        flags = [f"-DINPUTS={inputs}", f"-DDISTRHO_PLUGIN_TARGET_{kind.upper()}", "-DNDEBUG"]
        flags += [f"-I{own}", f"-isystem{CLAP_HEADERS.parent}", own / "probe.cpp", "-o", binary]
        subprocess.run([*_compiler("g++", for_windows), *flags], check=True)
    return str(path)


def pitch_of(audio, rate=48_000):
    """The nearest note, by code that the product does not use: the first strong repetition."""
    audio = audio - audio.mean()
    likeness = np.correlate(audio, audio[: len(audio) - 1700], "valid")
    likeness[: np.argmax(likeness < 0)] = 0
    first = np.argmax(likeness > 0.85 * likeness.max())
    lag = first + np.argmax(likeness[first : first + first // 5])
    return round(69 + 12 * np.log2(rate / lag / 440))
