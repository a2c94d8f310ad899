"""Turns a pedal's position into changes to a preset."""

from typing import Any

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.draft import Changes
from plugin_bridge.preset.loading import slot_tables
from plugin_bridge.preset.modulation import slot_number
from plugin_bridge.preset.pedals import SLOT_KEYS, Pedal, setting_of
from plugin_bridge.preset.schema import Preset


def slot_changes(preset: Preset, number: int, changes: Changes) -> Changes:
    rack = preset.rack.model_dump(mode="json", exclude_defaults=True)
    slot_tables({"rack": rack})[number].update(changes)
    return {f"rack.{chain}": rack.get(chain, []) for chain in ("effects", "instruments")}


def changes_at(preset: Preset, pedal: Pedal, position: int) -> Changes:
    """Raises BridgeError if its slot is not there."""
    key, _, end = pedal.target.rpartition(".")
    if pedal.target in SLOT_KEYS:
        number = slot_number(preset.rack, pedal.slot or "")
        if not hasattr(preset.rack.slots[number], end):
            raise BridgeError(f'A pedal sets {end}, which "{pedal.slot}" has not. Change it.')
        value = pedal.value_at(position, getattr(preset.rack.slots[number], end))
        return slot_changes(preset, number, {end: value})
    if not end.isdecimal():
        is_dry = pedal.target == "rack.dry"
        present = preset.rack.has_dry if is_dry else setting_of(preset, pedal.target)
        return {pedal.target: pedal.value_at(position, present)}
    pair: list[Any] = list(setting_of(preset, key))
    pair[int(end) - 1] = pedal.value_at(position, pair[int(end) - 1])
    return {key: pair}
