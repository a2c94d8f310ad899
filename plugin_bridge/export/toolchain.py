"""Finds a C++ compiler and DPF, and builds the shim with them."""

import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from plugin_bridge.errors import BridgeError

SHIM = Path(__file__).with_name("shim")
DPF_PLACES = (Path("/usr/share/dpf"), Path("/usr/local/share/dpf"))
DPF_MARK = Path("distrho/src/DistrhoPluginCLAP.cpp")
COMPILER_ADVICE = {
    "darwin": "Run: xcode-select --install",
    "win32": "Install MSYS2, and in it: pacman -S mingw-w64-ucrt-x86_64-gcc",
}
LINKING = {
    "darwin": ["-dynamiclib", "-Wl,-dead_strip"],
    "win32": ["-shared", "-static", "-s"],
}
LINUX_LINKING = ["-shared", "-s", "-Wl,--no-undefined", "-Wl,-z,noexecstack", "-ldl", "-pthread"]


@dataclass(frozen=True)
class Toolchain:
    compiler: list[str]
    dpf: Path

    def _run(self, *arguments: str | Path) -> None:
        command = [*self.compiler, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            lines = done.stderr.strip().splitlines() or ["it gave no reason"]
            first = next((n for n in lines if "error" in n or "undefined" in n), lines[-1])
            raise BridgeError(
                f"{self.compiler[0]} could not build the plugin: {first.strip()}. "
                "DPF 1.6 and g++ 12 are known to work."
            )

    def compile_shim(self, kind: str, folder: Path) -> Path:
        """`folder` holds contents.h."""
        output = folder / f"shim-{kind}.o"
        includes = (f"-I{path}" for path in (SHIM, folder, self.dpf / "distrho"))
        flags = ("-std=c++17", "-O2", "-fPIC", "-fvisibility=hidden", "-DNDEBUG", "-w")
        target = f"-DDISTRHO_PLUGIN_TARGET_{kind.upper()}"
        self._run(*flags, target, *includes, "-c", SHIM / "tracker.cpp", "-o", output)
        return output

    def link(self, objects: list[Path], output: Path) -> None:
        self._run(*objects, *LINKING.get(sys.platform, LINUX_LINKING), "-o", output)


def _words(command: str) -> list[str]:
    """A Windows path keeps its backslashes, and any path its spaces."""
    if shutil.which(command):
        return [command]
    return [word.strip('"') for word in shlex.split(command, posix=os.name != "nt")]


def _compiler() -> list[str]:
    if chosen := _words(os.environ.get("CXX", "")):
        if not shutil.which(chosen[0]):
            raise BridgeError(f"CXX names {chosen[0]}, which is not there. Correct it or unset it.")
        return chosen
    if found := next(filter(shutil.which, ("c++", "g++", "clang++")), None):
        return [found]
    advice = COMPILER_ADVICE.get(sys.platform, "On Debian or Ubuntu: sudo apt install g++")
    raise BridgeError(f"No C++ compiler was found. {advice}")


def _dpf(chosen: Path | None) -> Path:
    if chosen and not os.path.isfile(chosen / DPF_MARK):
        raise BridgeError(f"{chosen}: has no {DPF_MARK}. Give the top folder of DPF 1.6 or later.")
    if found := chosen or next((p for p in DPF_PLACES if (p / DPF_MARK).is_file()), None):
        return found.absolute()
    raise BridgeError(
        "DPF was not found. On Debian or Ubuntu: sudo apt install dpf-source. "
        "Elsewhere, clone https://github.com/DISTRHO/DPF and give its folder with --dpf."
    )


def find(dpf: Path | None) -> Toolchain:
    """Names everything that is missing at once."""
    found, missing = [], []
    for search in (_compiler, lambda: _dpf(dpf)):
        try:
            found.append(search())
        except BridgeError as error:
            missing.append(str(error).rstrip(".") + ".")
    if missing:
        raise BridgeError(" ".join(missing))
    return Toolchain(*found)  # type: ignore[arg-type]
