"""The top layer of the settings: where pedals and taps have put them. It is never saved."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.draft import Version, changed
from plugin_bridge.preset.modulation import slot_number
from plugin_bridge.preset.pedals import BUTTONS, SLOT_KEYS, Pedal, setting_of
from plugin_bridge.preset.rack import Rack
from plugin_bridge.preset.schema import Preset


class Field(NamedTuple):
    key: str
    slot: str | None = None  # its ID


TAPPED = Field("rack.tempo_bpm")
Playing = dict[Field, object]


def slot_key(rack: Rack, number: int) -> str:
    """The dotted key of a slot's table."""
    keys = [f"rack.effects.{n + 1}" for n in range(len(rack.effects))]
    for n, instrument in enumerate(rack.instruments):
        own = f"rack.instruments.{n + 1}"
        keys += [own, *(f"{own}.effects.{m + 1}" for m in range(len(instrument.effects)))]
    return keys[number]


def field_of(pedal: Pedal, version: Version) -> Field:
    """Raises BridgeError if its slot is not there."""
    if pedal.target not in SLOT_KEYS:
        return Field(pedal.target)
    rack = version.preset.rack
    number = slot_number(rack, pedal.slot or "")
    if not hasattr(rack.slots[number], pedal.target):
        raise BridgeError(f'A pedal sets {pedal.target}, which "{pedal.slot}" has not. Change it.')
    return Field(pedal.target, version.slots[number])


def pedalled_fields(version: Version) -> set[Field]:
    pedals = (pedal for pedal in version.preset.pedals if pedal.target not in BUTTONS)
    return {field_of(pedal, version) for pedal in pedals}


def value_of(field: Field, version: Version) -> Any:
    preset, (key, _, end) = version.preset, field.key.rpartition(".")
    if field.slot:
        return getattr(preset.rack.slots[version.slots.index(field.slot)], field.key)
    if end.isdecimal():
        return setting_of(preset, key)[int(end) - 1]
    return preset.rack.has_dry if field.key == "rack.dry" else setting_of(preset, field.key)


def still_playing(
    playing: Playing, before: Version, after: Version, others: Sequence[Pedal]
) -> Playing:
    """Less what has lost its pedal, or has since been set in a layer under it.

    `others` are the pedals that are not the preset's.
    """
    fields = pedalled_fields(after) | {TAPPED, *(Field(pedal.target) for pedal in others)}
    return {
        field: value
        for field, value in playing.items()
        if field in fields and value_of(field, before) == value_of(field, after)
    }


def played(version: Version, playing: Playing) -> Preset:
    def dotted(field: Field) -> str:
        if field.slot is None:
            return field.key
        return f"{slot_key(version.preset.rack, version.slots.index(field.slot))}.{field.key}"

    return changed(version.preset, {dotted(field): value for field, value in playing.items()})
