"""The kernels as object files that need libc and libm alone.

numba's slow work is kept as LLVM's code for no CPU in particular, and vectorised for each after.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import types

from plugin_bridge.dsp import cache, kernel
from plugin_bridge.dsp.native import VOID, WORD
from plugin_bridge.engine import pipeline
from plugin_bridge.errors import BridgeError
from plugin_bridge.export import applying, calibrating, hand
from plugin_bridge.export.targets import Target
from plugin_bridge.files import replacing
from plugin_bridge.tracking.poly import tracker as poly

# Each part compiles in a process of its own, by the names that the shim knows its functions by.
CACHE_ROOM_BYTES = 100_000_000
PARTS: dict[str, dict[str, tuple[Any, Any]]] = {
    "notes": {"bridge_convert": (pipeline.convert, VOID(*pipeline.SIGNATURE))},
    "chords": {"bridge_track_chords": (poly.track_hop, VOID(*poly.SIGNATURE))},
    "controls": {
        "bridge_apply": (applying.apply, VOID(WORD, WORD, WORD)),
        "bridge_prepare": (applying.prepare, VOID(WORD, WORD)),
        "bridge_exchange": (hand.exchange, VOID(WORD, WORD, WORD)),
        "bridge_pitch": (applying.pitch, types.float64(WORD)),
        "bridge_calibrate": (calibrating.calibrate, WORD(WORD, WORD)),
    },
}
FOR_ANY_CPU = {"NUMBA_CPU_NAME": "generic", "NUMBA_LOOP_VECTORIZE": "0", "NUMBA_SLP_VECTORIZE": "0"}


def _machine(triple: str, cpu: str) -> Any:
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    features = ""
    if cpu == "native":
        cpu, features = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    target = llvm.Target.from_triple(triple or llvm.get_default_triple())
    return target.create_target_machine(cpu, features, 3, reloc="pic", codemodel="small")


def _module(name: str, function: Callable[..., None], signature: Any) -> Any:
    """Compiled afresh, since numba's cache keeps machine code alone."""
    compiled = numba.cfunc(signature, **kernel.OPTIONS)(function)
    module = llvm.parse_assembly(compiled.inspect_llvm())
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == compiled.native_name:
            symbol.name, symbol.visibility = name, "hidden"
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    return module


def _bitcode(part: str) -> bytes:
    whole, *others = (_module(name, *function) for name, function in PARTS[part].items())
    for module in others:
        whole.link_in(module)
    return bytes(whole.as_bitcode())


def _aim(module: Any, machine: Any) -> None:
    module.triple, module.data_layout = machine.triple, str(machine.target_data)


def _object(bitcode: str, suffix: str, triple: str, cpu: str) -> bytes:
    module, machine = llvm.parse_bitcode(Path(bitcode).read_bytes()), _machine(triple, cpu)
    _aim(module, machine)
    for function in list(module.functions):
        if function.name.startswith("bridge_"):
            function.name += f"_{suffix}"
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)  # which drops numba's calls to Python
    return bytes(machine.emit_object(module))


@contextmanager
def cache_folder(scratch: Path) -> Iterator[Path]:
    """For what is the same with every preset. It is `scratch` if the cache has no room."""
    digest = hashlib.sha256(f"{numba.__version__}{llvm.get_default_triple()}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes() if path.parent.name not in ("cli", "panel") else b"")
    folder, has_room = cache.cache_folder() / f"export_{digest.hexdigest()[:12]}", False
    with cache.kept_together("export"):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            has_room = shutil.disk_usage(folder).free > CACHE_ROOM_BYTES
        yield folder if has_room else scratch


def _made(path: Path, *arguments: str) -> Path:
    if not path.exists():
        command = [sys.executable, "-P", "-m", __name__, str(path), *arguments]
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | FOR_ANY_CPU)
        if done.returncode:
            last = (done.stderr.strip().splitlines() or ["it was stopped"])[-1]
            raise BridgeError(f"The tracker did not compile ({last}). Reinstall plugin-bridge.")
    return path


def kernel_objects(folder: Path, target: Target) -> list[Path]:
    def make(part: str) -> list[Path]:
        bitcode = str(_made(folder / f"{part}.bc", part))

        def emit(suffix: str) -> Path:
            cpu = target.cpus[suffix]
            name = (
                f"{part}-{target.system}-{llvm.get_host_cpu_name() if cpu == 'native' else cpu}.o"
            )
            return _made(folder / name, bitcode, suffix, target.triple, cpu)

        with ThreadPoolExecutor() as cpus:
            return list(cpus.map(emit, ["plain"] if part == "controls" else target.cpus))

    with ThreadPoolExecutor() as parts:
        return [path for paths in parts.map(make, PARTS) for path in paths]


def data_object(name: str, content: bytes, target: Target) -> bytes:
    module, array = ir.Module(), ir.ArrayType(ir.IntType(8), len(content))
    variable = ir.GlobalVariable(module, array, name)
    variable.initializer, variable.global_constant = ir.Constant(array, bytearray(content)), True
    machine, parsed = (
        _machine(target.triple, target.cpus["plain"]),
        llvm.parse_assembly(str(module)),
    )
    _aim(parsed, machine)
    parsed.get_global_variable(name).visibility = "hidden"
    return bytes(machine.emit_object(parsed))


if __name__ == "__main__":
    with replacing(Path(sys.argv[1])) as draft:
        draft.write_bytes(_bitcode(sys.argv[2]) if len(sys.argv) == 3 else _object(*sys.argv[2:]))
