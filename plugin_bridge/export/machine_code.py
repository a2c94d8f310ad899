"""The kernels as object files that need libc and libm alone."""

import hashlib
import os
import platform
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir

from plugin_bridge.dsp import kernel
from plugin_bridge.dsp.native import VOID
from plugin_bridge.engine import pipeline
from plugin_bridge.errors import BridgeError
from plugin_bridge.export import controls
from plugin_bridge.files import replacing
from plugin_bridge.tracking.poly import tracker as poly

# Each part compiles in a process of its own, by the names that the shim knows its functions by.
PARTS: dict[str, dict[str, tuple[Any, Any]]] = {
    "notes": {"bridge_convert": (pipeline.convert, VOID(*pipeline.SIGNATURE))},
    "chords": {
        "bridge_track_chords": (poly.track_hop, VOID(*poly.SIGNATURE)),
        "bridge_apply_controls": (controls.apply, controls.APPLY),
        "bridge_prepare": (controls.prepare, controls.PREPARE),
    },
}
BASELINES = {"x86_64": "x86-64", "amd64": "x86-64"}


def _machine(is_native: bool) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = BASELINES.get(platform.machine().lower(), "generic"), ""
    if is_native:
        cpu, features = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    target = llvm.Target.from_default_triple()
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


def _write_part(part: str, path: Path, is_native: bool) -> None:
    whole, *others = (_module(name, *function) for name, function in PARTS[part].items())
    for module in others:
        whole.link_in(module)
    machine = _machine(is_native)
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(whole, builder)  # which drops numba's calls to Python
    with replacing(path) as draft:
        draft.write_bytes(machine.emit_object(whole))


def _stamp(is_native: bool) -> str:
    digest = hashlib.sha256(f"{numba.__version__}{_machine(is_native).triple}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes() if path.parent.name not in ("cli", "panel") else b"")
    cpu = llvm.get_host_cpu_name() if is_native else "baseline"
    return f"{cpu}-{digest.hexdigest()[:12]}"


def kernel_objects(scratch: Path, *, is_native: bool) -> list[Path]:
    """They are the same for every preset, and so are kept in the cache if it can be written."""
    folder = kernel.cache_folder() / f"export-{_stamp(is_native)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = scratch

    def make(part: str) -> Path:
        path = folder / f"{part}.o"
        if not path.exists():
            command = [sys.executable, "-P", "-m", __name__, part, str(path), str(int(is_native))]
            environment = os.environ | ({} if is_native else {"NUMBA_CPU_NAME": "generic"})
            done = subprocess.run(command, capture_output=True, text=True, env=environment)
            if done.returncode:
                last = (done.stderr.strip().splitlines() or ["it was stopped"])[-1]
                raise BridgeError(f"The tracker did not compile ({last}). Reinstall plugin-bridge.")
        return path

    with ThreadPoolExecutor() as pool:
        return list(pool.map(make, PARTS))


def data_object(name: str, content: bytes) -> bytes:
    module, array = ir.Module(), ir.ArrayType(ir.IntType(8), len(content))
    variable = ir.GlobalVariable(module, array, name)
    variable.initializer, variable.global_constant = ir.Constant(array, bytearray(content)), True
    machine, parsed = _machine(False), llvm.parse_assembly(str(module))
    parsed.triple, parsed.get_global_variable(name).visibility = machine.triple, "hidden"
    return bytes(machine.emit_object(parsed))


if __name__ == "__main__":
    _write_part(sys.argv[1], Path(sys.argv[2]), sys.argv[3] == "1")
