"""Finds the MP3s that were joined end to end in a file, each with an encoder's delay of its own."""

import io
import re
from collections.abc import Iterator
from typing import BinaryIO

from plugin_bridge.audio.files.file_view import read_at

HEADER_BYTES = 64
SEARCH_BYTES = 1 << 16  # tags of other kinds may lie between two parts
_LENGTH_HEADER = re.compile(
    rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb].{11,36}?(?:Xing|Info)\0\0\0([\0-\x0f])(.{4})(.{4})", re.DOTALL
)
_TAG = re.compile(rb"ID3[\2-\4]\0.([\0-\x7f]{4})", re.DOTALL)
_HAS_FRAMES_AND_BYTES = 0b11


def _past_tags(file: BinaryIO, at: int) -> int:
    while tag := _TAG.match(read_at(file, at, HEADER_BYTES)):
        at += tag.end() + sum(byte << 7 * place for place, byte in enumerate(tag[1][::-1]))
    return at


def _stated_bytes(file: BinaryIO, at: int) -> int:
    header = _LENGTH_HEADER.match(read_at(file, at, HEADER_BYTES))
    is_stated = header and header[1][0] & _HAS_FRAMES_AND_BYTES == _HAS_FRAMES_AND_BYTES
    return int.from_bytes(header[3], "big") if header and is_stated else 0


def _next_part(file: BinaryIO, after: int) -> int | None:
    ahead = read_at(file, after, SEARCH_BYTES)
    if ahead[:1] == b"\xff" and ahead[1:2] >= b"\xe0":
        return after
    starts = [found.start() for mark in (_TAG, _LENGTH_HEADER) if (found := mark.search(ahead))]
    if starts:
        return _past_tags(file, after + min(starts))
    return after if len(ahead) == SEARCH_BYTES else None


def parts(file: BinaryIO) -> Iterator[tuple[range, bool]]:
    """The bytes of each, and whether it states its length. One that does not runs to the end."""
    size = file.seek(0, io.SEEK_END)
    start: int | None = _past_tags(file, 0)
    while start is not None and start < size:
        stated = _stated_bytes(file, start)
        stop = min(size, start + stated) if stated else size
        if read_at(file, stop, 1) == b"\xff" and not _stated_bytes(file, stop):
            stop = size  # the frames go on, and may draw on the bits of those before
        yield range(start, stop), stated > 0
        start = _next_part(file, stop)
