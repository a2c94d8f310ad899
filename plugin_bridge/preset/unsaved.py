"""Edits that are not saved, kept on disk as they are made and offered at the next start."""

import hashlib
import json
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from plugin_bridge.errors import BridgeError
from plugin_bridge.files import write_text
from plugin_bridge.preset import folders
from plugin_bridge.preset.draft import Draft, table_of
from plugin_bridge.preset.schema import Preset

FORMAT = 1


@dataclass(frozen=True)
class Offer:
    file: Path
    path: Path  # of the preset
    saved: Preset  # what its file held then
    edited: Preset
    time: float


def folder() -> Path:
    return folders.config_folder() / "unsaved"


def states_folder() -> Path:
    return folder() / "states"


def _is_running(lock: Path) -> bool:
    """A run holds its lock until it ends, however it ends."""
    try:
        with FileLock(lock, timeout=0):
            pass
    except OSError:
        return lock.exists()
    with suppress(OSError):
        lock.unlink()
    return False


def _read(file: Path) -> Offer:
    kept = json.loads(file.read_text(encoding="utf-8"))
    if kept["format"] != FORMAT:
        raise ValueError("a newer version wrote it")
    saved, edited = (Preset.model_validate(kept[key]) for key in ("saved", "edited"))
    return Offer(file, folders.find(kept["preset"]), saved, edited, file.stat().st_mtime)


class Unsaved:
    def __init__(self, say: Callable[[str], None]) -> None:
        self._say, self._run, self._has_failed = say, secrets.token_hex(4), False
        self._lock = FileLock(folder() / f"{self._run}.lock", thread_local=False)
        self.offers: dict[str, Offer] = {}
        for file in sorted(folder().glob("*-*.json")):
            if not _is_running(folder() / f"{file.stem.split('-')[0]}.lock"):
                self._offer(file)

    def _offer(self, file: Path) -> None:
        try:
            self.offers[file.stem] = _read(file)
        except (OSError, ValueError, KeyError, TypeError):
            self._say(f"{file}: these unsaved changes cannot be read. Upgrade, or delete the file.")

    def _file(self, path: Path) -> Path:
        digest = hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]
        return folder() / f"{self._run}-{digest}.json"

    def _write(self, file: Path, path: Path, saved: Preset, edited: Preset) -> None:
        tables = {"saved": table_of(saved), "edited": table_of(edited)}
        kept = {"format": FORMAT, "preset": folders.reference(path), **tables}
        write_text(file, json.dumps(kept))

    def keep(self, draft: Draft) -> None:
        """It never raises: a full disk must not stop the editing."""
        try:
            if draft.has_edits:
                self._write(self._file(draft.path), draft.path, draft.saved, draft.edited)
                self._lock.is_locked or self._lock.acquire()
            else:
                self.forget(draft.path)
            self._has_failed = False
        except (BridgeError, OSError) as error:
            if not self._has_failed:
                self._say(f"Your changes are heard, but will be lost unless you save. {error}")
            self._has_failed = True

    def forget(self, path: Path) -> None:
        with suppress(OSError):
            self._file(path).unlink()

    def set_aside(self, draft: Draft) -> None:
        """Makes an offer of edits that cannot be played as they stand."""
        file = folder() / f"{self._run}-{secrets.token_hex(6)}.json"
        self._write(file, draft.path, draft.saved, draft.edited)
        self._offer(file)

    def find(self, name: str) -> Offer:
        if name not in self.offers:
            raise BridgeError("Those changes have already been restored or discarded.")
        return self.offers[name]

    def discard(self, name: str) -> None:
        if offer := self.offers.pop(name, None):
            with suppress(OSError):
                offer.file.unlink()

    def follow(self, old: Path, new: Path) -> None:
        """For a preset that has been renamed."""
        for offer in [one for one in self.offers.values() if one.path.resolve() == old.resolve()]:
            self._write(offer.file, new, offer.saved, offer.edited)
            self._offer(offer.file)

    def close(self) -> None:
        """Plugins' states go once nothing needs them, which another run's Undo still may."""
        self._lock.release()
        if any([_is_running(lock) for lock in folder().glob("*.lock")]):  # noqa: C419 - clears each
            return
        with suppress(OSError):
            needed = "".join(file.read_text(errors="replace") for file in folder().glob("*.json"))
            for state in states_folder().glob("*"):
                if json.dumps(state.name)[1:] not in needed:
                    state.unlink()
