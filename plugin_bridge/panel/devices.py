"""Checks the page's choice of devices against those that it was offered."""

from typing import Any

from plugin_bridge.errors import BridgeError
from plugin_bridge.midi.systems import VIRTUAL
from plugin_bridge.panel import commands
from plugin_bridge.preset import choices
from plugin_bridge.preset.choices import DeviceChoices


def chosen(
    command: commands.Connect,
    preset: str,
    first: DeviceChoices,
    now: DeviceChoices,
    found: dict[str, Any],
) -> DeviceChoices:
    """An input may be a file, so the page can name none but the command line's."""
    offered = {None, VIRTUAL, *(one["name"] for one in found["audio"] + found["midi"])}
    for known in (first, now):
        offered |= {known.input, known.output, *known.midi_out, *known.midi_in}
    for name in (command.input, command.output, *command.midi_out, *command.midi_in):
        if name not in offered:
            raise BridgeError(f'"{name}" is not among the devices. Look again.')
    given = command.model_dump(exclude={"do", "remember"})
    rate = now.rate if (command.audio, command.input) == (now.audio, now.input) else None
    result = choices.checked(given | {"preset": preset, "rate": rate}, "")
    if result.input_file and result.input != first.input:
        raise BridgeError(f'"{result.input}" is a file. Give it with --input.')
    if command.remember:
        choices.save(result)
    return result
