"""Tells this program's own MIDI files, as it left them, from everybody else's."""

import re
import zlib
from pathlib import Path

HEADER_BYTES = 22  # the file's, and its one track's
_NON_COMMERCIAL = b"\x7d"
_MARK = _NON_COMMERCIAL + b"plugin-bridge "
CHECKSUM_DIGITS = 8
# A sequencer-specific event at tick 0, which other programs pass over.
_EVENT_START = b"\x00\xff\x7f" + bytes([len(_MARK) + CHECKSUM_DIGITS]) + _MARK
PIECE_BYTES = 1 << 20
# The next event names the track. A live recording's has the time at which it began.
_RECORDED = re.compile(rb"\x00\xff\x03.take-\d{4}-\d\d-\d\d-\d{6}", re.DOTALL)


def event(checksum: int) -> bytes:
    """The track's first. `checksum` is the CRC-32 of all that follows it."""
    return _EVENT_START + f"{checksum:0{CHECKSUM_DIGITS}x}".encode()


def is_own(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            stated, checksum = file.read(HEADER_BYTES + len(event(0)))[HEADER_BYTES:], 0
            while stated.startswith(_EVENT_START) and (piece := file.read(PIECE_BYTES)):
                checksum = zlib.crc32(piece, checksum)
    except OSError:
        return False
    return stated == event(checksum)


def is_transcription(path: Path) -> bool:
    """Our own and unedited, and no live performance, which could not be made again."""
    with path.open("rb") as file:
        file.seek(HEADER_BYTES + len(event(0)))
        return not _RECORDED.match(file.read(64)) and is_own(path)
