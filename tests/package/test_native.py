"""The pipeline must stay linkable with no Python, or it could never be a plugin."""

import ctypes
import subprocess

import llvmlite.binding as llvm
import numba

from plugin_bridge import load_preset
from plugin_bridge.dsp import kernel, native
from plugin_bridge.dsp.ring import Reader
from plugin_bridge.engine import pipeline
from plugin_bridge.midi import wire
from tests.support import needs
from tests.support.sounds import BASS_NOTES, RATE, line, started


def _object_code(function):
    module = llvm.parse_assembly(function.inspect_llvm())
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == function.native_name:
            symbol.name = "convert"
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    machine = llvm.Target.from_default_triple().create_target_machine(
        reloc="pic", codemodel="small"
    )
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)
    return machine.emit_object(module)


def test_the_pipeline_links_without_python_and_names_the_notes(tmp_path):
    compiler, names = needs.program("cc", "gcc"), needs.program("nm", "binutils")
    signature = native.VOID(*pipeline.SIGNATURE)
    function = numba.cfunc(signature, **kernel.OPTIONS)(pipeline.compiled().__wrapped__)
    (tmp_path / "tracker.o").write_bytes(_object_code(function))
    link = [compiler, "-shared", "-Wl,--no-undefined", "tracker.o", "-lm", "-o", "tracker.so"]
    subprocess.run(link, cwd=tmp_path, check=True)
    wanted = subprocess.check_output([names, "-u", tmp_path / "tracker.so"], text=True)
    assert not any(word in wanted for word in ("Py", "numba", "NRT", "alloc"))

    state, audio = pipeline.make_state(RATE), line(BASS_NOTES)
    settings = pipeline.make_settings(load_preset("bass"), RATE)
    sent = Reader(state["encoder"]["outbox"]["messages"])
    arguments = (
        native.address_of(state),
        native.address_of(settings),
        audio.ctypes.data,
        len(audio),
        0,
    )
    ctypes.CDLL(tmp_path / "tracker.so").convert(*map(ctypes.c_ssize_t, arguments))
    assert started(row.message for row in wire.stamped(sent.read().tolist())) == BASS_NOTES
