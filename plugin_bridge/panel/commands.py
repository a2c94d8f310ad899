"""Everything that the page may ask for. It can name no path, and no setting but these."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, StringConstraints, TypeAdapter, ValidationError

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.fields import Section
from plugin_bridge.preset.modulation import Source

Text = Annotated[str, StringConstraints(max_length=300)]
Plain = StrictBool | int | float | Text
Place = Annotated[int, Field(ge=0)]
Key = Literal[
    "instrument.tuning",
    "instrument.a4_hz",
    "input.gain_db",
    "tracking.mode",
    "tracking.sensitivity",
    "tracking.sureness",
    "midi.channel",
    "midi.transpose",
    "midi.bend_range",
    "midi.aftertouch",
    "midi.mpe",
    "pluck.cc",
    "pluck.range_mm",
    "rack.dry",
    "rack.gain_db",
]


class Simple(Section):
    do: Literal["panic", "revert", "scan", "find_devices", "calibrate", "cancel_calibration"]


class Set(Section):
    do: Literal["set"]
    key: Key
    value: Plain | Annotated[list[Plain], Field(max_length=12)] | None


class Choose(Section):
    do: Literal["choose"]
    name: Text


class Save(Section):
    do: Literal["save"]
    name: Text
    replace: bool = False


class Connect(Section):
    do: Literal["connect"]
    audio: Text
    input: Text | None
    output: Text | None
    driver: Text | None
    channel: int | None
    buffer: int | None
    monitor: bool | None
    midi_out: tuple[Text, ...]
    midi_in: tuple[Text, ...]
    remember: bool = False


class Add(Section):
    do: Literal["add"]
    plugin: Text  # the key of a scanned one


class Arrange(Section):
    do: Literal["remove", "up", "down"]
    slot: Place


class Adjust(Section):
    do: Literal["adjust"]
    slot: Place
    key: Literal["bypass", "mix", "gain_db"]
    value: Plain


class Turn(Section):
    do: Literal["turn"]
    slot: Place
    parameter: Text
    value: Plain


class Link(Section):
    do: Literal["link"]
    slot: Place
    parameter: Text
    source: Source | None  # None takes the link away
    range: tuple[Plain, Plain] | None = None


RackCommand = Add | Arrange | Adjust | Turn | Link
Command = Simple | Set | Choose | Save | Connect | RackCommand
_COMMAND: TypeAdapter[Command] = TypeAdapter(Annotated[Command, Field(discriminator="do")])


def parse(text: str) -> Command:
    try:
        return _COMMAND.validate_json(text)
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"]))[:80]
        raise BridgeError(f"That request was not understood ({where}). Reload the page.") from None
