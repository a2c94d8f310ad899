"""The presets that the page may choose from, and the only places where it may save one."""

import re
from pathlib import Path
from typing import Any

from plugin_bridge.errors import BridgeError
from plugin_bridge.panel import commands
from plugin_bridge.preset import folders, updating, writing
from plugin_bridge.preset.loading import load_preset
from plugin_bridge.preset.schema import Preset

NAME = re.compile(r"\w[\w +()-]{0,59}")
WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def _label(name: str) -> str:
    return Path(name).name if folders.is_path(name) else name.lower()


class PresetLibrary:
    def __init__(self, first: str) -> None:
        """`first` is the command line's, and may be a file anywhere."""
        self._first = first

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
            is_changed, is_own = preset != load_preset(name), self._own_file(name) is not None
        except BridgeError:  # its file is being edited, or has gone
            is_changed, is_own = True, False
        return {
            "presets": sorted({*self._names(), _label(name)}),
            "preset": _label(name),
            "description": preset.description,
            "changed": is_changed,
            "own": is_own,
        }

    def _own_file(self, name: str) -> Path | None:
        path = folders.find(name)
        return None if path.resolve().parent == folders.shipped_folder().resolve() else path

    def save(self, name: str, preset: Preset, command: commands.Save) -> str:
        """Gives the name that it now has."""
        wanted = command.name.strip()
        if wanted.lower() == _label(name).lower() and (path := self._own_file(name)):
            updating.save(preset, name, path)
            return name
        if not NAME.fullmatch(wanted) or WINDOWS_DEVICES.fullmatch(wanted):
            raise BridgeError(
                f'"{wanted}" cannot be a name. Use up to 60 letters, digits, spaces and dashes.'
            )
        path = writing.destination(wanted, replace=True)
        if path.exists() and not command.replace:
            raise BridgeError(f'"{wanted}" already exists. Choose another name, or replace it.')
        updating.save(preset, name, path)
        return wanted.lower()
