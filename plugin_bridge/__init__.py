"""Turns a guitar or a bass into MIDI. docs/python.md lists the public names."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plugin_bridge.engine.converter import Converter
    from plugin_bridge.engine.files.transcript import Transcript, transcribe
    from plugin_bridge.errors import BridgeError
    from plugin_bridge.preset.loading import load_preset
    from plugin_bridge.preset.schema import Preset

__all__ = ["BridgeError", "Converter", "Preset", "Transcript", "load_preset", "transcribe"]
_HOMES = {
    "BridgeError": "errors",
    "Converter": "engine.converter",
    "Preset": "preset.schema",
    "Transcript": "engine.files.transcript",
    "load_preset": "preset.loading",
    "transcribe": "engine.files.transcript",
}


def __getattr__(name: str) -> Any:
    """Imports on first use, because numba takes longer to load than `--help` may."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
