"""The presets that the page may choose from, and the only places where it may save one."""

import re
from itertools import count
from pathlib import Path
from typing import Any

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset import folders, updating, writing
from plugin_bridge.preset.loading import load_preset
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.state_files import StateFiles

NAME = re.compile(r"\w[\w +()-]{0,59}")
WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def _label(name: str) -> str:
    return Path(name).name if folders.is_path(name) else name.lower()


class PresetLibrary:
    def __init__(self, first: str, files: StateFiles) -> None:
        """`first` is the command line's, and may be a file anywhere."""
        self._first, self._files = first, files

    def _names(self) -> dict[str, str]:
        return {_label(name): name for name in (self._first, *folders.named_presets())} | {
            _label(self._first): self._first
        }

    def find(self, label: str) -> str:
        if label not in self._names():
            raise BridgeError(f'No preset is named "{label}". Choose one from the list.')
        return self._names()[label]

    def view(self, name: str, preset: Preset) -> dict[str, Any]:
        try:
            is_changed = preset != load_preset(name)
        except BridgeError:  # its file is being edited, or has gone
            is_changed = True
        return {
            "presets": sorted({*self._names(), _label(name)}),
            "preset": _label(name),
            "description": preset.description,
            "changed": is_changed,
            "own": self._own_file(name) is not None,
        }

    def _own_file(self, name: str) -> Path | None:
        try:
            path = folders.find(name)
        except BridgeError:  # it has been deleted
            return writing.destination(name, replace=True)
        return None if path.resolve().parent == folders.shipped_folder().resolve() else path

    def _write(self, preset: Preset, name: str, path: Path) -> None:
        updating.save(self._files.moved_beside(preset, path), name, path)

    def save(self, name: str, preset: Preset, wanted: str, *, replace: bool) -> str:
        """Gives the name that it now has."""
        wanted = wanted.strip()
        if wanted.lower() == _label(name).lower() and (path := self._own_file(name)):
            self._write(preset, name, path)
            return name
        if not NAME.fullmatch(wanted) or WINDOWS_DEVICES.fullmatch(wanted):
            raise BridgeError(
                f'"{wanted}" cannot be a name. Use up to 60 letters, digits, spaces and dashes.'
            )
        path = writing.destination(wanted, replace=True)
        if path.exists() and not replace:
            raise BridgeError(f'"{wanted}" already exists. Choose another name, or replace it.')
        self._write(preset, name, path)
        return wanted.lower()

    def rescue(self, name: str, preset: Preset) -> str:
        """Saves it under a name that is free, and gives that."""
        stem = f"unsaved-{Path(_label(name)).stem.removeprefix('unsaved-')}"
        names = (stem + f"-{n}" * (n > 1) for n in count(1))
        free = next(own for own in names if own not in folders.named_presets())
        self._write(preset, name, writing.destination(free, replace=False))
        return free
