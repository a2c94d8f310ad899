"""Reads text as editors and spreadsheets save it."""

import codecs
from pathlib import Path

from plugin_bridge.errors import BridgeError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding_of(data: bytes) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked:
        return marked
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def read_text(path: Path, most_bytes: int) -> str:
    """With every line ending made a newline."""
    try:
        if path.exists() and not path.is_file():
            raise BridgeError(f"{path}: is not a file. Give the path of a text file.")
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise BridgeError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    if len(data) > most_bytes:
        raise BridgeError(
            f"{path}: is over the limit of {most_bytes:,} bytes. Is it the right file?"
        )
    try:
        text = data.decode(_encoding_of(data))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise BridgeError(
            f"{path}: line {line} is not UTF-8 or UTF-16 text. Save the file as UTF-8."
        ) from error
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
