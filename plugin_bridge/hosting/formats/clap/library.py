"""A .clap file. It is started once, for however many plugins are made from it."""

import atexit
import os
import plistlib
from dataclasses import dataclass
from functools import cache
from itertools import count, takewhile
from pathlib import Path
from typing import Any

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.formats.clap.abi import ffi, text


@dataclass(frozen=True)
class Description:
    id: str
    name: str
    vendor: str
    features: tuple[str, ...]


def _binary(path: Path) -> Path:
    """On macOS a .clap is a bundle."""
    if not path.is_dir():
        return path
    manifest = path / "Contents" / "Info.plist"
    info = plistlib.loads(manifest.read_bytes()) if manifest.exists() else {}
    return path / "Contents" / "MacOS" / str(info.get("CFBundleExecutable", path.stem))


class Library:
    def __init__(self, path: Path) -> None:
        try:
            self._library = ffi.dlopen(str(_binary(path)))
            entry = ffi.addressof(self._library, "clap_entry")
        except OSError as error:
            cause = str(error).split(": ", 1)[-1].split(".  ")[0]
            raise BridgeError(f"the system cannot load it ({cause}). Install it again.") from error
        except (AttributeError, KeyError) as error:
            raise BridgeError("it is a library, but no CLAP plugin. Check its name.") from error
        if entry.clap.major < 1:
            raise BridgeError("it was built for a draft of CLAP. Get a newer build.")
        if not entry.init(os.fsencode(path)):
            raise BridgeError("it refused to start. Its log may say why.")
        atexit.register(entry.deinit)
        self.entry, self.factory = entry, entry.factory(b"clap.plugin-factory")
        if self.factory == ffi.NULL:
            raise BridgeError("it holds no plugins. Check its name.")

    def descriptions(self) -> list[Description]:
        found = (
            self.factory.describe(self.factory, n) for n in range(self.factory.count(self.factory))
        )
        return [
            Description(text(d.id), text(d.name), text(d.vendor), _features(d.features))
            for d in found
            if d != ffi.NULL
        ]


def _features(words: Any) -> tuple[str, ...]:
    return () if words == ffi.NULL else tuple(takewhile(bool, (text(words[n]) for n in count())))


@cache
def open_library(path: Path) -> Library:
    return Library(path)
