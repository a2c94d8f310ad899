"""The text in which a preset holds what has been learned of an instrument."""

import base64
import zlib

FORMAT = 1
SIZE = 1408  # in bytes. tracking/pluck/learned.py lays them out
_REMEDY = "Remove it, and teach the instrument again"


def pack(data: bytes) -> str:
    return f"{FORMAT}:{base64.b64encode(zlib.compress(data)).decode()}"


def unpack(text: str) -> bytes:
    number, _, packed = text.strip().partition(":")
    if number.isdecimal() and int(number) > FORMAT:
        raise ValueError(f"a later version of plugin-bridge wrote it. Update, or {_REMEDY.lower()}")
    unpacker = zlib.decompressobj()
    try:
        data = unpacker.decompress(base64.b64decode(packed), SIZE + 1)
    except (ValueError, zlib.error):
        data = b""
    if number != str(FORMAT) or len(data) != SIZE or not unpacker.eof:
        raise ValueError(f"it is not as plugin-bridge wrote it. {_REMEDY}")
    return data


def checked(text: str) -> str:
    unpack(text)
    return text
