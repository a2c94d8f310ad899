"""An output that the user did not name outright never destroys a file of the user's own."""

import hashlib
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from plugin_bridge.files import in_home_or, move_to_backup, replacing
from plugin_bridge.midi import signature

_log = logging.getLogger("plugin_bridge.outputs")


def _receipt(path: Path) -> Path:
    """An empty file, named for the content. A table or a picture cannot carry a mark itself."""
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
    usual = platformdirs.user_cache_path("plugin-bridge", appauthor=False)
    return in_home_or(usual) / "written-1" / digest


def _can_be_made_again(path: Path, new_receipt: Path) -> bool:
    with suppress(OSError):
        receipt = _receipt(path)
        return receipt == new_receipt or signature.is_transcription(path) or receipt.exists()
    return False


@contextmanager
def sparing(
    path: Path, *, is_named: bool = False, backups: dict[Path, Path] | None = None
) -> Iterator[Path]:
    """Like `replacing`, but what is there gets another name unless it is an unedited output."""
    with replacing(path) as draft:
        yield draft
        receipt = _receipt(draft)
        if not is_named and path.is_file() and not _can_be_made_again(path, receipt):
            backup = move_to_backup(path)
            _log.warning("%s: a file of yours had this name, so it is kept as %s", path, backup)
            if backups is not None:
                backups[path] = backup
    with suppress(OSError):  # with no receipt, the next run only keeps one backup too many
        receipt.parent.mkdir(parents=True, exist_ok=True)
        receipt.touch()
