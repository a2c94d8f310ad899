"""Tells whether files have been edited."""

from collections.abc import Iterable
from pathlib import Path

Stamps = dict[Path, tuple[int, int] | None]


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def stamps_of(paths: Iterable[Path]) -> Stamps:
    return {path: _stamp(path) for path in paths}


class Watch:
    def __init__(self) -> None:
        self._seen: Stamps = {}

    def was_edited(self, as_read: Stamps) -> bool:
        """True once an edit has stood still between two calls: editors save in several steps."""
        before, self._seen = self._seen, stamps_of(as_read)
        return self._seen == before != as_read
