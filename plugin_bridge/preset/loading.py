"""Reads a preset: its file, the files that it extends, then any overrides."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from plugin_bridge.errors import BridgeError
from plugin_bridge.limits import DEEPEST_EXTENDS, LARGEST_PRESET_BYTES
from plugin_bridge.preset import folders
from plugin_bridge.preset.explain import Place, explain
from plugin_bridge.preset.schema import FORMAT, Preset
from plugin_bridge.text import read_text

Table = dict[str, Any]
Changes = Mapping[str, object]  # by dotted key
_SWITCH = re.compile(r"(?im)^(\s*[\w.-]+\s*=\s*)(true|false)(?=\s*(#|$))")


@dataclass(frozen=True)
class Layer:
    source: str
    table: Table


def _lowered(value: Any, source: str) -> Any:
    if isinstance(value, list):
        return [_lowered(item, source) for item in value]
    if not isinstance(value, Mapping):
        return value
    table: Table = {}
    for key, item in value.items():
        name = str(key).strip().lower()
        if name in table:
            raise BridgeError(f"{source}: {name} is set twice, in different letter case. Keep one.")
        table[name] = _lowered(item, source)
    return table


def read_table(path: Path) -> Table:
    """A TOML file, whatever its encoding and the letter case of its keys."""
    text = _SWITCH.sub(lambda m: m[1] + m[2].lower(), read_text(path, LARGEST_PRESET_BYTES))
    try:
        table: Table = _lowered(tomllib.loads(text), str(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise BridgeError(
            f"{path}: is not valid TOML: {error}. Text needs straight quotes, and decimals a point."
        ) from error
    if not text.strip():
        raise BridgeError(f"{path}: is empty. Save it again, or delete it.")
    version = table.pop("format", FORMAT)
    if str(version) != str(FORMAT):
        newer = isinstance(version, int) and version > FORMAT
        advice = "Upgrade plugin-bridge to open it." if newer else f"Write format = {FORMAT}."
        raise BridgeError(
            f"{path}: has format {version!r}, and this version reads {FORMAT}. {advice}"
        )
    return table


def slot_tables(table: Mapping[str, Any]) -> list[Any]:
    """The tables of a file's rack, in the order of `Rack.slots`."""

    def inside(parent: Any, key: str) -> Any:
        is_table = isinstance(parent, Mapping)
        return next((v for k, v in parent.items() if k.lower() == key), None) if is_table else None

    def tables(parent: Any, key: str) -> list[Any]:
        items = inside(parent, key)
        return [i for i in items if isinstance(i, Mapping)] if isinstance(items, list) else []

    rack = inside(table, "rack")
    played = [
        slot for one in tables(rack, "instruments") for slot in (one, *tables(one, "effects"))
    ]
    return tables(rack, "effects") + played


def anchor_paths(table: Mapping[str, Any], folder: Path) -> None:
    """Makes whole the paths in a file, which are relative to it."""

    def whole(name: Any, is_path: bool = True) -> Any:
        return str(folder / Path(name).expanduser()) if isinstance(name, str) and is_path else name

    sections = [table[key] for key in table if key.lower() in ("tracking", "poly", "control")]
    tables: list[Any] = [section for section in sections if isinstance(section, Mapping)]
    lists = [table[key] for key in table if key.lower() in ("actions", "cues")]
    actions = [a for one in lists if isinstance(one, list) for a in one if isinstance(a, Mapping)]
    for own in tables + slot_tables(table) + actions:
        names_preset = any(str(value).strip().lower() == "preset" for value in own.values())
        for key, value in list(own.items()):
            if key.lower() in ("weights", "memory_weights", "state"):
                own[key] = whole(value)
            elif key.lower() == "plugin" and isinstance(value, str):
                is_beside = "." in value and os.path.exists(folder / value)  # noqa: PTH110
                own[key] = whole(value, folders.is_path(value) or is_beside)
            elif key.lower() == "value" and names_preset:
                own[key] = whole(value, folders.is_path(str(value)))
            elif key.lower() == "programs" and isinstance(value, list):
                own[key] = [whole(name, folders.is_path(str(name))) for name in value]


def file_layers(name: str | os.PathLike[str]) -> list[Layer]:
    layers: list[Layer] = []
    path: Path | None = folders.find(name)
    while path:
        if len(layers) == DEEPEST_EXTENDS:
            raise BridgeError(
                f"{layers[-1].source}: extends goes round in a circle or over {DEEPEST_EXTENDS} "
                "files deep. Have one of them extend a shipped preset."
            )
        table = read_table(path)
        anchor_paths(table, path.absolute().parent)
        base = table.pop("extends", None)
        if not isinstance(base, str | None):
            raise BridgeError(f'{path}: extends = {base!r}: it must be a name such as "bass".')
        layers.insert(0, Layer(str(path), table))
        path = folders.find(base, path) if base else None
    return layers


def _override_layer(key: str, value: Any) -> Layer:
    for step in reversed(key.split(".")):
        value = {step: value}
    return Layer("override", _lowered(value, "override"))


def _merged(base: Any, change: Any) -> Any:
    if isinstance(base, list) and isinstance(change, dict):  # from rack.effects.1.mix=0.5
        numbers = [str(n) for n in range(1, len(base) + 1)]
        if change.keys() <= set(numbers):
            return [
                _merged(old, change[n]) if n in change else old
                for n, old in zip(numbers, base, strict=True)
            ]
    if not (isinstance(base, dict) and isinstance(change, dict)):
        return change
    return base | {key: _merged(base.get(key), value) for key, value in change.items()}


def _depth_set(table: Any, place: Place) -> int:
    if place and isinstance(table, dict) and place[0] in table:
        return 1 + _depth_set(table[place[0]], place[1:])
    return 0


def source_files(name: str | os.PathLike[str]) -> list[Path]:
    """The preset's own file, last, after those that it extends."""
    return [Path(layer.source) for layer in file_layers(name)]


def has_users_tuning(name: str | None, overrides: Mapping[str, object]) -> bool:
    """Whether an override, or a file that does not ship, gives the tuning."""
    files = file_layers(name) if name else []
    layers = [own for own in files if Path(own.source).parent != folders.shipped_folder()]
    layers += [_override_layer(key, value) for key, value in overrides.items()]
    return any(_depth_set(layer.table, ("instrument", "tuning")) == 2 for layer in layers)


def load_preset(
    name: str | os.PathLike[str], overrides: Mapping[str, object] | None = None
) -> Preset:
    """`name` is a preset's name or a file's path. `overrides` has dotted keys: "midi.channel"."""
    return preset_of(file_layers(name), overrides)


def preset_of(files: list[Layer], overrides: Mapping[str, object] | None = None) -> Preset:
    layers = files + [_override_layer(key, value) for key, value in (overrides or {}).items()]
    table: Table = {}
    for layer in layers:
        table = _merged(table, layer.table)
    try:
        return Preset.model_validate(table)
    except ValidationError as failure:
        error = failure.errors()[0]
        culprit = max(reversed(layers), key=lambda layer: _depth_set(layer.table, error["loc"]))
        raise BridgeError(f"{culprit.source}: {explain(error, Preset)}") from None


def parse_override(assignment: str) -> tuple[str, object]:
    """From `key=value`, where the value is TOML, or else plain text."""
    key, equals, text = assignment.partition("=")
    if not equals or not key.strip():
        raise BridgeError(f'--set {assignment}: write it as key=value, such as "midi.channel=2".')
    try:
        return key.strip(), tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        text = text.strip()
        is_list = "," in text or text.startswith("[")
        return key.strip(), [w.strip() for w in text.strip("[]").split(",")] if is_list else text
