"""Outputs are written whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from plugin_bridge.errors import BridgeError

# These only tell what a name is meant for. Whether a file is audio goes by its content.
AUDIO_SUFFIXES = (
    ".wav", ".wave", ".bwf", ".w64", ".rf64", ".caf", ".aif", ".aiff", ".aifc", ".flac",
    ".mp3", ".m4a", ".aac", ".ogg", ".oga", ".opus", ".wma",
)  # fmt: skip
VIDEO_SUFFIXES = (".mp4", ".mov", ".webm", ".mkv", ".m4v", ".avi")


def cannot_write(path: Path, error: OSError) -> BridgeError:
    return BridgeError(f"{path}: cannot be written ({error.strerror}). Choose another place.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft's path. The draft becomes `path` only if the block ends well."""
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")
    try:
        if target.exists() and not target.is_file():
            raise BridgeError(f"{path}: is not a file. Give the name of a file to write.")
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(target)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def move_to_backup(path: Path) -> Path:
    """song.mid becomes song.backup.mid, or the first such name that is free."""
    target = path.resolve() if path.is_symlink() else path
    for number in count(1):
        backup = target.with_suffix(f".backup{f'-{number}' if number > 1 else ''}{target.suffix}")
        with suppress(FileExistsError):
            backup.open("x").close()  # claims the name, even against another process
            break
    return target.replace(backup)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def _identity(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return os.path.normcase(path.resolve())
    return status.st_dev, status.st_ino


def check_apart(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    taken = {_identity(path): "is also an input" for path in inputs}
    for path in outputs:
        if _identity(path) in taken:
            raise BridgeError(f"{path}: {taken[_identity(path)]}. Choose another name for it.")
        taken[_identity(path)] = "is named for two outputs"
