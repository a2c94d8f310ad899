"""Takes on disk. Each has a folder, named by its recording's content, with a copy and its edits."""

import hashlib
import json
import os
import re
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs
from filelock import FileLock
from pydantic import BaseModel, ConfigDict

from plugin_bridge.errors import BridgeError
from plugin_bridge.files import blaming, in_home_or, replacing, write_text
from plugin_bridge.panel.takes.document import Document, Settings
from plugin_bridge.panel.takes.hearing import Hearing
from plugin_bridge.preset.schema import Preset

FORMAT = 1
MOST_UNEDITED = 5
GONE = "That recording has been removed. Drop it again."
_ID = re.compile("[0-9a-f]{16}")


class StaleError(BridgeError):
    def __init__(self) -> None:
        super().__init__("This take was changed in another window. It is now shown as it is there.")


class Kept(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    format: int = FORMAT
    name: str
    hearing: Hearing
    document: Document
    revision: int = 0  # how often it has been edited
    writer: str = ""  # the page that did so last


def folder() -> Path:
    return in_home_or(platformdirs.user_data_path("plugin-bridge", appauthor=False)) / "edited"


def _folder_of(take: str) -> Path:
    if not _ID.fullmatch(take):
        raise BridgeError(GONE)
    return folder() / take


def recording_of(take: str) -> Path:
    return _folder_of(take) / "recording"


def file_of(take: str) -> Path:
    return _folder_of(take) / "take.json"


def takes() -> list[str]:
    """The one that was last used comes first."""
    used_at = {}
    for file in folder().glob("*/take.json"):
        with suppress(OSError):
            used_at[file.parent.name] = file.stat().st_mtime_ns
    return sorted(filter(_ID.fullmatch, used_at), key=lambda take: -used_at[take])


def read(take: str) -> Kept:
    file = file_of(take)
    try:
        stored = json.loads(file.read_bytes())
        if stored["format"] != FORMAT:
            raise BridgeError(f"{file}: a newer version wrote these edits. Upgrade to open them.")
        return Kept.model_validate(stored)
    except FileNotFoundError:
        raise BridgeError(GONE) from None
    except BridgeError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        advice = "Put back a copy of that file, or remove the take and drop it again."
        raise BridgeError(f"{file}: these edits cannot be read. {advice}") from None


def _write(take: str, kept: Kept) -> Kept:
    write_text(file_of(take), json.dumps(kept.model_dump(mode="json")))
    return kept


@contextmanager
def _alone() -> Iterator[None]:
    """The panel and `edit` may run at once."""
    with blaming(folder()), FileLock(folder() / "lock"):
        yield


def save(take: str, document: Document, revision: int, writer: str) -> Kept:
    """`revision` is the last that this writer knows of. Nobody else's edits are overwritten."""
    with _alone():
        kept = read(take)
        if kept.revision != revision and kept.writer != writer:
            raise StaleError
        new = {"document": document, "revision": kept.revision + 1, "writer": writer}
        return _write(take, kept.model_copy(update=new))


def hear_as(take: str, kind: str) -> None:
    """The notes' range and the tuning were the other instrument's."""
    with _alone():
        kept = read(take)
        hearing = Hearing.model_validate(dict(kept.hearing) | {"kind": kind})
        usual = {name: getattr(Settings(), name) for name in ("lowest", "highest", "tuning")}
        settings = kept.document.settings.model_copy(update=usual)
        document = kept.document.model_copy(update={"settings": settings})
        new = {"hearing": hearing, "document": document, "revision": kept.revision + 1}
        _write(take, kept.model_copy(update=new | {"writer": ""}))


@contextmanager
def arriving() -> Iterator[Path]:
    """Gives a path to fill with a recording, and then to `add`."""
    path = folder() / f"{secrets.token_hex(8)}.upload"
    try:
        with replacing(path) as draft:
            yield draft
            draft.touch()  # it has been moved, or else is not wanted
    finally:
        with suppress(OSError):
            path.unlink()


def add(recording: Path, name: str, preset: Preset, keeps_tuning: bool) -> str:
    """A recording that was edited before keeps its edits, and is heard as it was then."""
    with recording.open("rb") as file:
        take = hashlib.file_digest(file, "sha256").hexdigest()[:16]
    with _alone():
        kept = read(take) if file_of(take).exists() else None
        _folder_of(take).mkdir(exist_ok=True)
        if not recording_of(take).exists():
            recording.replace(recording_of(take))
        if kept and kept.revision:
            os.utime(file_of(take))
            return take
        settings = Settings.of(preset)
        hearing = Hearing.of(preset, keeps_tuning)
        _write(take, Kept(name=name, hearing=hearing, document=Document(settings=settings)))
    return take


def remove(take: str) -> None:
    """Windows keeps a recording that is still being read, so a later removal clears that."""
    with _alone():
        file_of(take).unlink(missing_ok=True)
        for left in folder().iterdir():
            if _ID.fullmatch(left.name) and not file_of(left.name).exists():
                shutil.rmtree(left, ignore_errors=True)


def is_edited(take: str) -> bool:
    """One that cannot be read may have been."""
    try:
        return read(take).revision > 0
    except BridgeError:
        return file_of(take).exists()


def tidy(in_use: Collection[str]) -> None:
    """Only takes that were never edited go by themselves."""
    for take in [take for take in takes() if not is_edited(take)][MOST_UNEDITED:]:
        if take not in in_use:
            remove(take)
