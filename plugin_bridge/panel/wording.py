"""Puts a message in the page's own words: it names controls, where a terminal names flags."""

import re

from plugin_bridge.errors import Advice
from plugin_bridge.preset.settings import LIVE_SETTINGS

LISTS = {
    "rack.effects": "Rack",
    "rack.instruments": "Rack",
    "modulation": "Links",
    "splits": "Splits",
    "zones": "Zones",
    "pedals": "Pedals",
}
_DEVICE_CONTROLS = {
    "--audio": "Input",
    "--input": "Input",
    "--channel": "Input channel",
    "--output": "Output device",
    "--driver": "Input",
    "--rate": "the sample rate",
    "--buffer": "Buffer",
    "--midi-out": "the MIDI output",
    "--midi-in": "the pedals' port",
}
_NAMES = _DEVICE_CONTROLS | {key: setting.label for key, setting in LIVE_SETTINGS.items()}
_NAMED = re.compile(rf"(?<![\w./\"-])({'|'.join(map(re.escape, _NAMES))})(?![\w-]|\.\w)")


def for_page(text: str) -> str:
    if isinstance(text, Advice):
        return text.for_page
    if ".toml" in text:  # what is wrong in a file is put right there, by its key
        return text
    is_of_devices = any(name in _DEVICE_CONTROLS for name in _NAMED.findall(text))
    return _NAMED.sub(lambda found: _NAMES[found[1]], text) + " See Devices." * is_of_devices
