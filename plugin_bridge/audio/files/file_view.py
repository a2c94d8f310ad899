"""A file as a decoder is to see it. The file itself is never changed."""

import io
from collections.abc import Mapping
from typing import Any, BinaryIO


def read_at(file: BinaryIO, at: int, count: int) -> bytes:
    file.seek(at)
    return file.read(count)


class FileView(io.RawIOBase):
    """A span of it, with some bytes replaced, and with no name to guess its kind from."""

    def __init__(self, file: BinaryIO, span: range, patches: Mapping[int, bytes] = {}) -> None:
        self._file, self._span, self._patches, self._at = file, span, patches, 0

    def readinto(self, buffer: Any) -> int:
        room = memoryview(buffer).cast("B")[: max(0, len(self._span) - self._at)]
        if not room:
            return 0
        start = self._span.start + self._at
        data = read_at(self._file, start, len(room))
        room[: len(data)] = data
        for at, patch in self._patches.items():
            for place, byte in enumerate(patch, at - start):
                if 0 <= place < len(data):
                    room[place] = byte
        self._at += len(data)
        return len(data)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._at = max(0, offset + (0, self._at, len(self._span))[whence])
        return self._at

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True
