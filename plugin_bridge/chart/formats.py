"""Which format a file's name asks for."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from plugin_bridge.errors import BridgeError

if TYPE_CHECKING:
    from plugin_bridge.chart.model import Chart

FORMATS = {"mid": "MIDI", "musicxml": "MusicXML", "gp5": "Guitar Pro 5", "txt": "tab as text"}
_WRITERS = {
    ".musicxml": "musicxml", ".xml": "musicxml", ".gp5": "guitar_pro",
    ".txt": "text_tab", ".tab": "text_tab",
}  # fmt: skip
_OTHERS = (
    ".pdf", ".png", ".svg", ".jpg", ".jpeg", ".html", ".doc", ".docx", ".csv", ".json",
    ".gp", ".gp3", ".gp4", ".gp6", ".gp7", ".gp8", ".gpx", ".ptb", ".tg", ".tef",
    ".mxl", ".mscz", ".mscx", ".sib", ".mus", ".musx", ".dorico", ".ly", ".abc", ".mei",
)  # fmt: skip


def is_chart(path: Path) -> bool:
    return path.suffix.lower() in _WRITERS


def check_writable(path: Path) -> None:
    """A name that means no known format gets MIDI."""
    if path.suffix.lower() in _OTHERS:
        known = ", ".join(f".{ending} for {name}" for ending, name in FORMATS.items())
        raise BridgeError(
            f"{path}: notes cannot be written as {path.suffix}. End the name in one of these: "
            f"{known}. A notation program can open the MusicXML, and print or convert it."
        )


def write_chart(chart: "Chart", named: Path, draft: Path) -> None:
    import_module(f"{__package__}.{_WRITERS[named.suffix.lower()]}").write(chart, draft)
