"""Notices when a preset's file, or one that it extends, is edited."""

from collections.abc import Callable
from pathlib import Path

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.loading import source_files
from plugin_bridge.preset.schema import Preset

Loader = Callable[[str], Preset]  # from a name, with the command line's changes


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


class WatchedPreset:
    def __init__(self, name: str, loader: Loader, remembered: Loader | None = None) -> None:
        """`remembered` serves if the file has gone since it was last played."""
        self.name, self.loader = name, loader
        self._files: list[Path] = []
        try:
            self.preset = self.reload()
        except BridgeError:
            if remembered is None:
                raise
            self.preset = remembered(name)
        self._seen = self._loaded

    def _stamps(self) -> list[tuple[int, int] | None]:
        return [_stamp(path) for path in self._files]

    def reload(self) -> Preset:
        """Raises BridgeError for a bad edit, which is then not reported again."""
        self._loaded = self._stamps()
        self._files = source_files(self.name)
        self._loaded = self._stamps()
        return self.loader(self.name)

    def was_edited(self) -> bool:
        """True once an edit has stood still between two calls: editors save in several steps."""
        before, self._seen = self._seen, self._stamps()
        return self._seen == before != self._loaded
