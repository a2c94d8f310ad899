"""Lists a plugin's factory presets, through CLAP's preset discovery."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from plugin_bridge.hosting.formats.clap import abi
from plugin_bridge.hosting.formats.clap.abi import Table, ffi, text

FACTORIES = (b"clap.preset-discovery-factory/2", b"clap.preset-discovery-factory/draft-2")
IN_FILE, FACTORY_CONTENT = 0, 1
LONGEST_SEARCH_S = 5.0
_UNWANTED = ("error", "pack", "flags", "creator", "description", "times", "feature", "extra")


class Program(NamedTuple):
    name: str
    kind: int
    path: bytes | None
    key: bytes | None


def _copied(pointer: Any) -> bytes | None:
    return None if pointer == ffi.NULL else bytes(ffi.string(pointer))


def _files(kind: int, path: bytes | None, suffixes: list[str]) -> Iterator[bytes | None]:
    if kind != IN_FILE or path is None or not os.path.isdir(path):
        yield path
        return
    for file in sorted(Path(os.fsdecode(path)).rglob("*")):
        if file.is_file() and ("" in suffixes or file.suffix[1:] in suffixes):
            yield os.fsencode(file)


def _read(provider: Any, kind: int, path: bytes | None, plugin_id: str) -> list[Program]:
    found: list[tuple[Program, list[str]]] = []

    def begin(_receiver: Any, name: Any, key: Any) -> bool:
        title = text(name) or Path(os.fsdecode(path or b"")).stem
        found.append((Program(title, kind, path, _copied(key)), []))
        return True

    def name_plugin(_receiver: Any, plugin: Any) -> None:
        for _, owners in found[-1:]:
            owners.append(text(plugin.id))

    ignored = dict.fromkeys(_UNWANTED, lambda *_: None)
    receiver = Table("Receiver", begin=begin, plugin=name_plugin, **ignored)
    provider.read(provider, kind, path or ffi.NULL, receiver.struct)
    return [program for program, owners in found if plugin_id in (owners or [plugin_id])]


def _provided(factory: Any, number: int, plugin_id: str, deadline: float) -> list[Program]:
    suffixes: list[str] = []
    places: list[tuple[int, bytes | None]] = []

    def declare_type(_indexer: Any, file_type: Any) -> bool:
        suffixes.append(text(file_type.extension))
        return True

    def declare_place(_indexer: Any, place: Any) -> bool:
        places.extend([(place.kind, _copied(place.path))] * (place.flags & FACTORY_CONTENT))
        return True

    others = {"pack": lambda *_: True, "extension": lambda *_: ffi.NULL}
    indexer = Table("Indexer", file_type=declare_type, location=declare_place, **others)
    indexer.struct.clap, indexer.struct.name = (
        abi.VERSION,
        (name := ffi.new("char[]", b"plugin-bridge")),
    )
    description = factory.describe(factory, number)
    provider = description and factory.create(factory, indexer.struct, description.id)
    if not provider:
        return []
    with ExitStack() as stack:
        stack.callback(ffi.release, name)
        stack.callback(provider.destroy, provider)
        return [
            program
            for kind, place in (places if provider.init(provider) else ())
            for path in _files(kind, place, suffixes)
            if time.monotonic() < deadline
            for program in _read(provider, kind, path, plugin_id)
        ]


def find_programs(entry: Any, plugin_id: str) -> list[Program]:
    found = next(filter(None, map(entry.factory, FACTORIES)), None)
    if found is None:
        return []
    factory, deadline = ffi.cast("ProviderFactory *", found), time.monotonic() + LONGEST_SEARCH_S
    numbers = range(factory.count(factory))
    return [one for n in numbers for one in _provided(factory, n, plugin_id, deadline)]
