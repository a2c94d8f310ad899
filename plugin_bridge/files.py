"""Outputs are written whole or not at all, and never over an input."""

import errno
import io
import os
import re
import secrets
import socket
import sys
import tempfile
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import count
from pathlib import Path

from plugin_bridge.errors import BridgeError

# These only tell what a name is meant for. Whether a file is audio goes by its content.
AUDIO_SUFFIXES = (
    ".wav", ".wave", ".bwf", ".w64", ".rf64", ".caf", ".aif", ".aiff", ".aifc", ".flac",
    ".mp3", ".m4a", ".aac", ".ogg", ".oga", ".opus", ".wma",
)  # fmt: skip
VIDEO_SUFFIXES = (".mp4", ".mov", ".webm", ".mkv", ".m4v", ".avi")
ABANDONED_S = 24 * 3600  # for a draft whose writer cannot be asked after
_COMPUTER = f"{zlib.crc32(socket.gethostname().encode()):08x}"
_DRAFT = re.compile(r"\.[0-9a-f]{12}(?:-([0-9a-f]{8})-(\d{1,9}))?\.part(\.[^.]*)?")


def in_home_or(usual: Path) -> Path:
    """PLUGIN_BRIDGE_HOME takes the place of the system's folders."""
    return Path(os.environ.get("PLUGIN_BRIDGE_HOME") or usual)


def is_disk_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def cannot_write(path: Path, error: OSError) -> BridgeError:
    advice = "Make room on its disk, or choose" if is_disk_full(error) else "Choose"
    return BridgeError(f"{path}: cannot be written ({error.strerror}). {advice} another place.")


def no_temporary_room(reason: str | None) -> BridgeError:
    return BridgeError(
        f"The temporary folder {tempfile.tempdir or 'of this computer'} cannot be written "
        f"({reason}). Make room on its disk, or set TMPDIR to another folder."
    )


@contextmanager
def using_temporary_folder() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise no_temporary_room(error.strerror) from error


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """For writing to one of several open files, since a full disk's error names none."""
    try:
        yield
    except OSError as error:
        raise cannot_write(path, error) from error


def _has_ended(process_id: int) -> bool:
    if sys.platform != "win32":  # where this way of asking would end it
        try:
            os.kill(process_id, 0)
        except OSError as error:
            return isinstance(error, ProcessLookupError)
    return False


@lru_cache(256)  # a batch would list the folder again for each of its files
def _clear_abandoned_drafts(folder: Path) -> None:
    """A process that is killed cannot remove its own."""
    for path in folder.glob(".*.part*"):
        if found := _DRAFT.fullmatch(path.name):
            is_orphan = found[1] == _COMPUTER and _has_ended(int(found[2]))
            with suppress(OSError):
                if is_orphan or time.time() - path.stat().st_mtime > ABANDONED_S:
                    path.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft's path. The draft becomes `path` only if the block ends well."""
    target, writer = path.resolve(), f"{_COMPUTER}-{os.getpid()}"
    draft = target.with_name(f".{secrets.token_hex(6)}-{writer}.part{target.suffix}")
    try:
        with blaming(path):
            if target.exists() and not target.is_file():
                raise BridgeError(f"{path}: is not a file. Give the name of a file to write.")
            target.parent.mkdir(parents=True, exist_ok=True)
            _clear_abandoned_drafts(target.parent)
            yield draft
            draft.replace(target)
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


def append_whole(file: io.FileIO, data: bytes) -> None:
    """If the disk fills on the way, the file is left as it was."""
    size, left = file.seek(0, io.SEEK_END), memoryview(data)
    try:
        while left:
            left = left[file.write(left) :]
    except OSError:
        file.truncate(size)
        raise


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
