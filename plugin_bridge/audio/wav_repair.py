"""Reads a WAV file whose recorder stopped before it wrote the length. The file is not changed."""

import io
import struct
from pathlib import Path
from typing import Any, BinaryIO

LARGEST = 0xFFFF_FFFF
MOST_CHUNKS = 64


def _is_chunk(header: bytes, room: int) -> bool:
    is_named = len(header) == 8 and all(32 <= letter < 127 for letter in header[:4])
    return is_named and struct.unpack("<I", header[4:])[0] <= room - 8


def _corrections(file: BinaryIO) -> dict[int, bytes]:
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    start = file.read(12)
    if start[:4] != b"RIFF" or start[8:] != b"WAVE":
        return {}
    for _ in range(MOST_CHUNKS):
        header = file.read(8)
        if len(header) < 8:
            break
        begin, (length,) = file.tell(), struct.unpack("<I", header[4:])
        end = file.seek(begin + length + length % 2)
        if header[:4] == b"data":
            following = file.read(8)
            is_whole = 0 <= size - begin - length < 8 or _is_chunk(following, size - end)
            if not (is_whole or following[:3] in (b"ID3", b"TAG")):
                length = size - begin
            sizes = {4: min(size - 8, LARGEST), begin - 4: min(length, LARGEST)}
            return {at: struct.pack("<I", value) for at, value in sizes.items()}
    return {}


class Repaired(io.RawIOBase):
    """Any file, with true lengths in its header if it is a WAV."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("rb")
        self._corrections = _corrections(self._file)
        self._file.seek(0)

    def readinto(self, buffer: Any) -> int:
        start, view = self._file.tell(), memoryview(buffer).cast("B")
        count = self._file.readinto(view)
        for at, value in self._corrections.items():
            for place, byte in enumerate(value, at - start):
                if 0 <= place < count:
                    view[place] = byte
        return count

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def close(self) -> None:
        if hasattr(self, "_file"):
            self._file.close()
        super().close()
