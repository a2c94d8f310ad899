"""Where compiled code is kept. What is missing, spoilt or cannot be kept is compiled again."""

import hashlib
import logging
import os
import pickle
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, serialize
from numba.core.compiler_lock import global_compiler_lock

from plugin_bridge.dsp.kernel_sources import sources_digest
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import replacing
from plugin_bridge.once import once

DIGEST_BYTES = hashlib.sha256().digest_size


@once
def cache_folder() -> Path:
    """Named for all that shapes a kernel, because numba misses an edit to a kernel's callees."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("plugin-bridge")
    return Path(root) / f"kernels-{sources_digest()}"


@once
def _say_unwritable() -> None:
    logging.getLogger("plugin_bridge").warning(
        "Compiling will be needed at the next start too, because %s cannot be written. "
        "Make room on its disk, or set NUMBA_CACHE_DIR to another folder.",
        cache_folder().parent,
    )


class _CheckedFiles:
    """In place of numba's, which runs whatever it reads, and whose index two writers can spoil.

    Each signature has a file of its own, which starts with a checksum.
    """

    has_failed = False  # nothing more is then saved, as it could need what is missing

    def __init__(self, cache_path: str, filename_base: str, source_stamp: Any) -> None:
        self._folder, self._base = Path(cache_path), filename_base
        self._stamp = numba.__version__, source_stamp

    def _path(self, key: Any) -> Path:
        name = hashlib.sha256(repr(key).encode()).hexdigest()[:12]
        return self._folder / f"{self._base}.{name}.nbc"

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        digest, pickled = content[:DIGEST_BYTES], content[DIGEST_BYTES:]
        if hashlib.sha256(pickled).digest() != digest:
            return None
        stamp, entry = pickle.loads(pickled)
        if stamp != self._stamp:  # another numba's entry may not even unpickle
            return None
        saved_key, data = pickle.loads(entry)
        return data if saved_key == key else None

    def save(self, key: Any, data: Any) -> None:
        if self.has_failed:
            return
        pickled = pickle.dumps((self._stamp, serialize.dumps((key, data))))
        try:
            with replacing(self._path(key)) as draft:
                draft.write_bytes(hashlib.sha256(pickled).digest() + pickled)
        except BridgeError:
            _CheckedFiles.has_failed = True
            _say_unwritable()


def _digest_of(pattern: str) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(cache_folder().glob(f"{pattern}/*")):
        with suppress(OSError):
            digest.update(path.name.encode() + path.read_bytes())
    return digest.digest()


@contextmanager
def kept_together(name: str) -> Iterator[None]:
    """For the cache's folders `name_*`, whose files work only as the set that was last left there.

    One process uses them at a time, and if any has been spoilt or lost, they all go.
    """
    from filelock import FileLock  # slow to load, and most starts do without

    pattern, seal, sealed = f"{name}_*", cache_folder() / f"{name}.sha256", b""
    with ExitStack() as held:
        with suppress(OSError):  # nobody can write there, or nobody has yet
            held.enter_context(FileLock(cache_folder() / f"{name}.lock"))
            sealed = seal.read_bytes()
        if sealed != _digest_of(pattern):
            for folder in cache_folder().glob(pattern):
                shutil.rmtree(folder, ignore_errors=True)
        try:
            yield
        finally:
            with suppress(OSError):
                seal.write_bytes(_digest_of(pattern))


@contextmanager
def _in_our_folder() -> Iterator[None]:
    config: Any = numba.config
    module: Any = caching
    with global_compiler_lock:
        theirs = config.CACHE_DIR, module.IndexDataCacheFile
        config.CACHE_DIR, module.IndexDataCacheFile = str(cache_folder()), _CheckedFiles
        try:
            yield
        finally:
            config.CACHE_DIR, module.IndexDataCacheFile = theirs


class _Cache(caching.FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba would first import its whole compiler, which takes a third of the start."""
        return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            self._save_overload(sig, data)  # type: ignore[no-untyped-call]
        except OSError:
            _say_unwritable()


def cache_of(function: Any) -> Any:
    with _in_our_folder(), suppress(RuntimeError):  # no folder at all is writable
        cache = _Cache(function)  # type: ignore[no-untyped-call]
        # numba falls back on other folders, where code would outlive an edit to its callees.
        if Path(cache.cache_path).is_relative_to(cache_folder()):
            return cache
    _say_unwritable()
    return caching.NullCache()
