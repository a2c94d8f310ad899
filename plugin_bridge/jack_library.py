"""Loads JACK's client library: PipeWire's, where PipeWire runs and no JACK server does."""

import ctypes
import ctypes.util
import os
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path
from typing import Any

from plugin_bridge.once import once


def pipewire_is_running() -> bool:
    folder = os.environ.get("PIPEWIRE_RUNTIME_DIR") or os.environ.get("XDG_RUNTIME_DIR")
    socket = os.environ.get("PIPEWIRE_REMOTE") or "pipewire-0"
    return sys.platform == "linux" and bool(folder) and Path(str(folder), socket).is_socket()


def _jackd_is_running() -> bool:
    """By the sockets in use, since a server that was killed leaves its file."""
    name, user = os.environ.get("JACK_DEFAULT_SERVER", "default"), os.getuid()
    with suppress(OSError):
        sockets = Path("/proc/net/unix").read_text(errors="replace")
        return f"/jack_{name}_{user}_0" in sockets or f"/jack-{user}/{name}/jack_0" in sockets
    return False


def _pipewires_own() -> str | None:
    """Distributions keep it out of the loader's path, so that it can stand beside JACK's."""
    multiarch = f"{os.uname().machine}-linux-gnu"
    roots = (sysconfig.get_config_var("MULTIARCH"), multiarch, "../lib64", ".")
    paths = (Path(f"/usr/lib/{root}/pipewire-0.3/jack/libjack.so.0") for root in roots)
    return next((str(path) for path in paths if path.exists()), None)


@once
def load() -> Any:
    """The module `jack`. Raises OSError if there is no library."""
    usual = ctypes.util.find_library
    own = _pipewires_own() if pipewire_is_running() and not _jackd_is_running() else None
    if own:  # the module has no other way to be told
        ctypes.util.find_library = lambda name: own if name == "jack" else usual(name)
    try:
        import jack
    finally:
        ctypes.util.find_library = usual
    return jack


def is_pipewire() -> bool:
    return "PipeWire" in load().version_string()


def latency_of(port: Any) -> int:
    """In frames, between a device's port and its socket. The module has no call for it."""
    jack, ends = load(), (ctypes.c_uint32 * 2)()
    address = ctypes.c_void_p(int(jack._ffi.cast("intptr_t", port._ptr)))
    ctypes.CDLL(jack._libname).jack_port_get_latency_range(address, int(port.is_input), ends)
    return int(ends[1])
