"""Writes presets for the user to keep."""

import re
import shutil
from collections.abc import Callable, Mapping
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

import tomlkit

from plugin_bridge.errors import BridgeError
from plugin_bridge.files import cannot_write, write_text
from plugin_bridge.limits import LARGEST_PRESET_BYTES
from plugin_bridge.preset import folders
from plugin_bridge.preset.loading import (
    anchor_paths,
    load_preset,
    read_table,
    slot_tables,
    source_files,
)
from plugin_bridge.preset.schema import FORMAT, Preset
from plugin_bridge.text import read_text

NAME = re.compile(r"\w[\w +()'’-]{0,59}")
WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def checked_name(wanted: str) -> str:
    """One that can name a file on any system, and can be no path."""
    name = wanted.strip()
    if not NAME.fullmatch(name) or WINDOWS_DEVICES.fullmatch(name):
        raise BridgeError(
            f'"{name}" cannot be a name. Use up to 60 letters, digits, spaces and dashes.'
        )
    return name


def back_up(path: Path, *, removes: bool = False) -> Path:
    """Into a folder of their own, where they are not taken for presets."""
    folder, stem = folders.config_folder() / "backups", f"{path.stem} {datetime.now():%Y-%m-%d}"
    paths = (folder / f"{stem}{f' ({n})' * (n > 1)}{path.suffix}" for n in count(1))
    backup = next(one for one in paths if not one.exists())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, backup)
        if removes:
            path.unlink()
    except OSError as error:
        raise cannot_write(backup, error) from error
    return backup


def destination(name: str, *, replace: bool) -> Path:
    """A path stays as it is; a bare name goes to the user's folder."""
    if not name.strip():
        raise BridgeError("A preset needs a name, such as my-bass.")
    path = Path(name).expanduser()
    if not folders.is_path(name):
        existing = folders.presets_in(folders.user_folder()).get(name.lower())
        path = existing or folders.user_folder() / f"{name}{folders.SUFFIX}"
    if path.exists() and not replace:
        raise BridgeError(f"{path}: already exists. Choose another name, or add --force.")
    return path


def _reference(base: Path) -> str:
    """How another file, anywhere, can name `base`."""
    is_plain = folders.is_shipped(base) and folders.named_presets()[base.stem] == base
    return base.stem if is_plain else folders.reference(base.resolve())


def key_in(table: Mapping[str, Any], wanted: str) -> str:
    return next((key for key in table if key.lower() == wanted), wanted)


def document_of(path: Path) -> tomlkit.TOMLDocument:
    """With its comments, unless it is spelled in a way that only our own reader forgives."""
    try:
        return tomlkit.parse(read_text(path, LARGEST_PRESET_BYTES))
    except tomlkit.exceptions.ParseError:
        return tomlkit.parse(tomlkit.dumps({"format": FORMAT} | read_table(path)))


def put(document: Any, changes: Mapping[str, object]) -> None:
    for dotted, value in changes.items():
        table, (*sections, key) = document, dotted.lower().split(".")
        for section in sections:
            table = table.setdefault(key_in(table, section), tomlkit.table())
        if value is None:
            table.pop(key_in(table, key), None)
        else:
            table[key_in(table, key)] = value


def copied(name: str) -> tomlkit.TOMLDocument:
    """Paths in the copy are made whole, so that it means the same in another folder."""
    load_preset(name)
    *bases, source = source_files(name)
    document = document_of(source)
    if bases:
        document[key_in(document, "extends")] = _reference(bases[-1])
    anchor_paths(document, source.absolute().parent)
    return document


def copy(name: str, to: Path) -> None:
    write_text(to, tomlkit.dumps(copied(name)))


def derive(name: str, to: Path, description: str, changes: Mapping[str, object]) -> None:
    """A preset that extends `name`. If `to` is that preset's own file, it is changed in place."""
    sources = source_files(name)
    if to.resolve() in [source.resolve() for source in sources]:
        document = document_of(to)
    else:
        document = tomlkit.document()
        document.update(format=FORMAT, extends=_reference(sources[-1]), description=description)
    put(document, changes)
    write_text(to, tomlkit.dumps(document))


def state_linker(path: Path, number: int, slots: int, kind: str) -> Callable[[Path], None]:
    """Checks now that a slot is in this very file. The result points it at a saved state."""
    if len(slot_tables(document_of(path))) != slots:
        raise BridgeError(f"{path}: inherits its rack. Name the preset that holds it.")

    def link(state: Path) -> None:
        document = document_of(path)
        slot, is_beside = (
            slot_tables(document)[number],
            state.resolve().parent == path.resolve().parent,
        )
        slot.pop(key_in(slot, "parameters"), None)
        put(slot, {"format": kind, "state": state.name if is_beside else str(state.resolve())})
        write_text(path, tomlkit.dumps(document))

    return link


def as_toml(preset: Preset) -> str:
    return tomlkit.dumps({"format": FORMAT} | preset.model_dump(mode="json", exclude_none=True))
