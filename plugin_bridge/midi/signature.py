"""Tells this program's own MIDI files, as it left them, from everybody else's."""

import zlib
from pathlib import Path

HEADER_BYTES = 22  # the file's, and its one track's
_NON_COMMERCIAL = b"\x7d"
_MARK = _NON_COMMERCIAL + b"plugin-bridge "
CHECKSUM_DIGITS = 8
# A sequencer-specific event at tick 0, which other programs pass over.
_EVENT_START = b"\x00\xff\x7f" + bytes([len(_MARK) + CHECKSUM_DIGITS]) + _MARK
PIECE_BYTES = 1 << 20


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
