"""The installed plugins. Each file is opened once, in a child, and then known from a cache."""

import json
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import platformdirs
from pydantic import TypeAdapter

from plugin_bridge.errors import BridgeError
from plugin_bridge.files import write_text
from plugin_bridge.hosting.formats import builtin, bundles
from plugin_bridge.hosting.parameters import key_of
from plugin_bridge.hosting.process.one_job import run_job
from plugin_bridge.preset.explain import suggestion
from plugin_bridge.preset.rack import Rack, Slot

AnySlot = TypeVar("AnySlot", bound=Slot)
AnyRack = TypeVar("AnyRack", bound=Rack)
SCAN_LIMIT_S = 15.0


@dataclass(frozen=True)
class Entry:
    name: str
    format: str
    kind: str = ""
    vendor: str = ""
    id: str = ""
    path: str = ""
    refused: str = ""  # why it cannot be used


Cache = dict[str, tuple[str, list[Entry]]]  # by file: its stamp, and what it holds


def _cache_path() -> Path:
    return platformdirs.user_cache_path("plugin-bridge", appauthor=False) / "plugins-1.json"


def _read_cache() -> Cache:
    """Empty if any of it is spoilt, so that all is scanned again."""
    try:
        return TypeAdapter(Cache).validate_python(json.loads(_cache_path().read_bytes()))
    except (OSError, ValueError):
        return {}


def _stamp(bundle: Path) -> str:
    return repr(
        [(file.stat().st_mtime_ns, file.stat().st_size) for file in bundles.files_of(bundle)]
    )


def _scan_one(bundle: Path, limit_s: float) -> list[Entry]:
    known: dict[str, Any] = {"format": bundles.format_of(bundle), "path": str(bundle)}
    try:
        bundles.check(bundle)
        return [Entry(**found, **known) for found in run_job("scan", limit_s, path=str(bundle))]
    except BridgeError as error:
        return [Entry(bundle.stem, refused=str(error), **known)]


def scan(
    paths: list[Path],
    *,
    afresh: bool = False,
    limit_s: float = SCAN_LIMIT_S,
    on_progress: Callable[[float], None] = lambda share: None,
) -> list[Entry]:
    cache, stamps = _read_cache(), {path: _stamp(path) for path in paths}
    new = [p for p in paths if afresh or cache.get(str(p), ("", []))[0] != stamps[p]]
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        results = pool.map(lambda path: _scan_one(path, limit_s), new)
        for done, (path, found) in enumerate(zip(new, results, strict=True), 1):
            cache[str(path)] = (stamps[path], found)
            on_progress(done / len(new))
    finally:
        pool.shutdown(cancel_futures=True)
        if new:
            with suppress(BridgeError):  # without a cache it is only slower
                write_text(_cache_path(), json.dumps(cache, default=vars))
    return [entry for path in paths for entry in cache[str(path)][1]]


def built_in() -> list[Entry]:
    kinds = {
        name: "instrument" if name not in builtin.EFFECTS else "effect" for name in builtin.NAMES
    }
    return [Entry(name, "builtin", kind, id=name) for name, kind in kinds.items()]


def _named(slot: Slot, entries: list[Entry]) -> Entry | None:
    wanted = key_of(slot.plugin)
    fitting = [e for e in entries if wanted in (key_of(e.name), key_of(e.id))]
    usable = [e for e in fitting if slot.format in (None, e.format)]
    return min(usable, key=lambda e: (bool(e.refused), e.format), default=None)


def resolve(slot: AnySlot) -> AnySlot:
    """With its format set, and with a full path unless it is built in."""
    path = Path(slot.plugin).expanduser()
    if bundles.format_of(path) or path.name != slot.plugin:
        if path.name == slot.plugin and not os.path.lexists(path):
            path = next(
                (p for p in bundles.installed() if p.name.lower() == path.name.lower()), path
            )
        return slot.model_copy(
            update={"plugin": str(path.absolute()), "format": bundles.format_of(path)}
        )
    if entry := _named(slot, built_in()):
        return slot.model_copy(update={"plugin": entry.name, "format": entry.format})
    paths = [p for p in bundles.installed() if slot.format in (None, bundles.format_of(p))]
    namesakes = scan([p for p in paths if key_of(p.stem) == key_of(slot.plugin)])
    entry = _named(slot, namesakes) or _named(slot, scan(paths))
    if entry is None:
        known = [entry.name for entry in built_in() + scan(paths)]
        advice = suggestion(slot.plugin, known, otherwise="`plugin-bridge plugins` lists them.")
        raise BridgeError(f'No plugin is named "{slot.plugin}". {advice}')
    return slot.model_copy(
        update={"plugin": entry.path, "format": entry.format, "id": entry.id or None}
    )


def resolve_rack(rack: AnyRack) -> AnyRack:
    instruments = [
        resolve(one).model_copy(update={"effects": tuple(map(resolve, one.effects))})
        for one in rack.instruments
    ]
    changes = {"effects": tuple(map(resolve, rack.effects)), "instruments": tuple(instruments)}
    return rack.model_copy(update=changes)
