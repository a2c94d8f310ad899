"""Where compiled code is kept, and how processes that start together keep from spoiling it."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache, NullCache
from numba.core.compiler_lock import global_compiler_lock

from plugin_bridge.dsp.compiling import say_compiling
from plugin_bridge.once import once


@once
def cache_folder() -> Path:
    """Named for all kernel sources, because numba misses an edit to a kernel's callees."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if (
            b"@kernel" in source
            or b"c_function(" in source
            or b"(Struct)" in source
            or path.parent.name == "dsp"
            or path.name == "limits.py"
        ):
            digest.update(source)
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("plugin-bridge")
    return Path(root) / f"kernels-{digest.hexdigest()[:16]}"


@contextmanager
def _only_writer(name: str) -> Iterator[None]:
    from filelock import FileLock  # slow to load, and most starts write nothing

    with ExitStack() as held:
        with suppress(OSError):  # then nobody can write there
            held.enter_context(FileLock(cache_folder() / f"{name}.lock"))
        yield


@contextmanager
def _in_our_folder() -> Iterator[None]:
    config: Any = numba.config
    with global_compiler_lock:
        theirs, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
        try:
            yield
        finally:
            config.CACHE_DIR = theirs


@contextmanager
def library_cache(package: str) -> Iterator[None]:
    """For importing or calling a library that compiles with numba.

    A ufunc is cached in two halves, and halves from two processes crash every later run.
    """
    if not any(cache_folder().glob(f"{package}_*")):
        say_compiling()
    with _in_our_folder(), _only_writer(package):
        yield


class _Cache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba would first import its whole compiler, which takes a third of the start."""
        with suppress(OSError):
            return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]

    def save_overload(self, sig: Any, data: Any) -> None:
        """Two processes could give one file's name to the code for two signatures."""
        with _only_writer("kernels"):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


def cache_of(function: Any) -> Any:
    with _in_our_folder():
        try:
            return _Cache(function)  # type: ignore[no-untyped-call]
        except RuntimeError:  # no folder is writable, so each start compiles
            return NullCache()
