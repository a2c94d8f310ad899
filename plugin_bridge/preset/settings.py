"""The settings that can change while playing, gathered from what each field declares."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import reduce
from typing import Any, Literal, get_args, get_origin

from pydantic import TypeAdapter
from pydantic.fields import FieldInfo

from plugin_bridge.preset.declaring import NOTE, OF_THE_INSTRUMENT, Live, Parameter, Span
from plugin_bridge.preset.explain import Schema, bounds, resolved
from plugin_bridge.preset.fields import Section
from plugin_bridge.preset.rack import Effect, HostedInstrument
from plugin_bridge.preset.sections import Sections

Kind = Literal["number", "whole", "switch", "choice", "notes", "text"]
_KINDS: dict[str, Kind] = {
    "number": "number",
    "integer": "whole",
    "boolean": "switch",
    "array": "notes",
    "string": "text",
}


@dataclass(frozen=True)
class Setting:
    """A field's `Live`, with what its type tells. For a pair, the rest describes each end."""

    key: str
    label: str
    group: str
    kind: Kind
    unit: str
    range: Span | None
    slider: Span | None
    step: float | None
    choices: tuple[tuple[object, str], ...]
    parts: tuple[str, ...]
    captions: tuple[str, ...]
    unset: str | None
    zero: str | None
    of_instrument: bool
    plugin: Parameter | None

    @property
    def targets(self) -> list[str]:
        """What a pedal can be aimed at."""
        ends = [f"{self.key}.{end}" for end, _ in enumerate(self.parts, 1)]
        return [] if self.kind == "notes" else ends or [self.key]


def _schema_of(field: FieldInfo) -> Schema:
    """Of one value: a pair's ends are alike."""
    root = TypeAdapter(field.rebuild_annotation()).json_schema()
    schema = resolved(root, root)
    return resolved(schema.get("prefixItems", [schema])[0], root)


def _setting(key: str, field: FieldInfo, live: Live) -> Setting:
    schema = _schema_of(field)
    legal = live.slider if live.unit == NOTE else bounds(schema)
    choices = live.choices or {word: word.capitalize() for word in schema.get("enum", ())}
    return Setting(
        key=key,
        label=live.label,
        group=live.group,
        kind="choice" if "enum" in schema else _KINDS[schema["type"]],
        unit=live.unit,
        range=legal,
        slider=None if live.unset else live.slider or legal,
        step=live.step if legal else None,
        choices=tuple(choices.items()),
        parts=live.parts,
        captions=live.captions,
        unset=live.unset,
        zero=live.zero,
        of_instrument=key in INSTRUMENT_KEYS,
        plugin=live.plugin,
    )


def _dotted_fields() -> Iterator[tuple[str, FieldInfo, FieldInfo]]:
    """Each key, with its own field and its section's."""
    for name, section in Sections.model_fields.items():
        for key, field in getattr(section.annotation, "model_fields", {}).items():
            yield f"{name}.{key}", field, section


def _declared(fields: dict[str, FieldInfo]) -> dict[str, Setting]:
    return {
        key: _setting(key, field, mark)
        for key, field in fields.items()
        for mark in field.metadata
        if isinstance(mark, Live)
    }


_FIELDS = {key: field for key, field, _ in _dotted_fields()}
INSTRUMENT_KEYS = tuple(
    key
    for key, field, section in _dotted_fields()
    if OF_THE_INSTRUMENT in (*field.metadata, *section.metadata)
)
LIVE_SETTINGS = _declared(_FIELDS)
SLOT_SETTINGS = _declared(Effect.model_fields | HostedInstrument.model_fields)


def number_at(preset: Section, key: str) -> Any:
    """A setting as kernels and the plugin take it: a choice by its place, and no value as 0."""
    value, kind = reduce(getattr, key.split("."), preset), _FIELDS[key].annotation
    return get_args(kind).index(value) if get_origin(kind) is Literal else value or 0


def view() -> dict[str, Any]:
    """For the page."""

    def shown(settings: dict[str, Setting]) -> dict[str, Any]:
        return {
            key: {name: value for name, value in asdict(one).items() if name != "plugin"}
            for key, one in settings.items()
        }

    return {"settings": shown(LIVE_SETTINGS), "slots": shown(SLOT_SETTINGS)}
