"""Makes the first start shorter, and tells whoever waits for it how far it has come."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.compiler_lock import global_compiler_lock

from plugin_bridge.once import once

_progress = logging.getLogger("plugin_bridge.compiling")
_count = SimpleNamespace(done=0, expected=0)  # guarded by numba's lock


class _LinkedOnly(JITCodeLibrary):
    """numba would make machine code for each kernel, though callers take in their own copy."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout  # the module's passes do the rest

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _QuickFlags(Flags):
    """numba lists every option anew for each operator that it looks up."""

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, Flags) and self._values == other._values

    def __hash__(self) -> int:
        return 0


@once
def say_compiling() -> None:
    logging.getLogger("plugin_bridge").warning(
        "Compiling for this computer. This happens only once, and takes about half a minute."
    )


def _tell(share: float) -> None:
    _progress.debug("Compiled %.0f%%", 100 * share, extra={"share": share})


class CalleeCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        say_compiling()
        state: Any = self.state
        state.library = _LinkedOnly(state.targetctx.codegen(), func.__qualname__)
        state.flags = _QuickFlags(state.flags)
        compiled = super().compile_extra(func)
        if _count.expected:
            _count.done += 1
            _tell(min(0.95, _count.done / _count.expected))
        return compiled


@contextmanager
def compilation(kernels: int = 0) -> Iterator[None]:
    """Its progress is told, if it is known about how many kernels it calls."""
    with global_compiler_lock:
        _count.done, _count.expected = 0, kernels
        try:
            yield
        finally:
            if _count.done:
                _tell(1.0)
            _count.expected = 0
