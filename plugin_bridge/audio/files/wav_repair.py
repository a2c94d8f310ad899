"""The true lengths of a WAV file whose recorder stopped before it wrote them."""

import io
import struct
from typing import BinaryIO

LARGEST = 0xFFFF_FFFF
MOST_CHUNKS = 64
# What recorders and pipes put in a header until they know the length.
UNWRITTEN_LENGTH = (*range(0x7FFF_F000, 0x7FFF_F100), 0x7FFF_FFFF, 0x8000_0000, LARGEST)


def _is_chunk(header: bytes, room: int) -> bool:
    is_named = len(header) == 8 and all(32 <= letter < 127 for letter in header[:4])
    return is_named and struct.unpack("<I", header[4:])[0] <= room - 8


def corrections(file: BinaryIO) -> tuple[dict[int, bytes], bool]:
    """The right bytes by place, and whether the header promised more than there is."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    start = file.read(12)
    if start[:4] != b"RIFF" or start[8:] != b"WAVE":
        return {}, False
    for _ in range(MOST_CHUNKS):
        header = file.read(8)
        if len(header) < 8:
            break
        begin, (length,) = file.tell(), struct.unpack("<I", header[4:])
        end = file.seek(begin + length + length % 2)
        if header[:4] == b"data":
            following = file.read(8)
            is_whole = 0 <= size - begin - length < 8 or _is_chunk(following, size - end)
            is_cut_short = size - begin + 8 < length not in UNWRITTEN_LENGTH
            if not (is_whole or following[:3] in (b"ID3", b"TAG")):
                length = size - begin
            sizes = {4: min(size - 8, LARGEST), begin - 4: min(length, LARGEST)}
            return {at: struct.pack("<I", value) for at, value in sizes.items()}, is_cut_short
    return {}, False
