"""Says why a value was refused in the page's own words: by label and unit, with no key or flag."""

from collections.abc import Mapping

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from plugin_bridge.errors import BridgeError
from plugin_bridge.limits import MOST_STRINGS
from plugin_bridge.preset.declaring import PERCENT, ClashError
from plugin_bridge.preset.explain import Place, legal, schema_at
from plugin_bridge.preset.loading import Layer, preset_of
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.settings import LIVE_SETTINGS, SLOT_SETTINGS, Setting

# The page's lists, and their items' boxes. An item is added or removed whole, so none is `Live`.
_ITEMS = {"splits": "Split", "zones": "Zone", "pedals": "Pedal", "modulation": "Link"}
_BOXES = {
    "lowest": "From note",
    "highest": "To note",
    "channel": "On channel",
    "transpose": "Shift",
    "range_mm": "Each end",
    "program": "Sends program",
}
_NOTE = "a note, such as E1, F#2 or Bb0"
_FORMS = {
    "switch": "on or off",
    "notes": f"from 1 to {MOST_STRINGS} notes, such as E1 A1 D2 G2",
    "text": "a key, such as A minor",
}


def _allowed(setting: Setting) -> str:
    if setting.range:
        low, high = (end * (100 if setting.unit == PERCENT else 1) for end in setting.range)
        whole = "a whole number " * (setting.kind == "whole")
        unit = setting.unit if setting.unit in ("", PERCENT) else f" {setting.unit}"
        return f"{whole}from {low:g} to {high:g}{unit}".replace("-", "−")
    if setting.choices:
        *others, last = (label for _, label in setting.choices)
        return f"{', '.join(others)} or {last}"
    return _FORMS[setting.kind]


def _setting_at(place: Place) -> Setting | None:
    names = [step for step in place if isinstance(step, str)]
    is_in_slot = names[0] == "rack" and len(names) > 2
    return SLOT_SETTINGS.get(names[-1]) if is_in_slot else LIVE_SETTINGS.get(".".join(names))


def _reason(error: ErrorDetails) -> str:
    place, cause, root = error["loc"], error.get("ctx", {}).get("error"), Preset.model_json_schema()
    if isinstance(cause, ClashError):
        return cause.for_page
    if setting := _setting_at(place):
        label = dict[int | str, str](enumerate(setting.parts)).get(place[-1], setting.label)
        return f"{label} must be {_allowed(setting)}."
    if error["type"] == "too_long":
        return f"There is room for {error['ctx']['max_length']} at most. Remove one first."
    name = next(step for step in reversed(place) if isinstance(step, str))
    if name in _BOXES:
        allowed = legal(schema_at(place, root), root)
        return f"{_BOXES[name]} must be {_NOTE if allowed == 'a note' else allowed}."
    return "That value cannot be used here. Choose another."


def refusal(preset: Preset, changes: Mapping[str, object]) -> str | None:
    """Why `changes`, by dotted key, cannot be made to `preset`. None if they can."""
    try:
        preset_of([Layer("", preset.model_dump(mode="json"))], changes)
    except BridgeError as refused:
        if not isinstance(failure := refused.__context__, ValidationError):
            raise
        error = failure.errors()[0]
        name, *inner = error["loc"]
        is_item = name in _ITEMS and inner
        return (f"{_ITEMS[str(name)]} {int(inner[0]) + 1}: " if is_item else "") + _reason(error)
    return None
