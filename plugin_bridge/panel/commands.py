"""Everything that the page may ask for. It can name no path, and no setting but these."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, StringConstraints, TypeAdapter, ValidationError

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.explain import explain
from plugin_bridge.preset.fields import Controller, Section
from plugin_bridge.preset.modulation import Source, Zone
from plugin_bridge.preset.pedals import Button, LiveKey, Pedal, SlotKey
from plugin_bridge.preset.schema import Split

Text = Annotated[str, StringConstraints(max_length=300)]
Plain = StrictBool | int | float | Text
Place = Annotated[int, Field(ge=0)]


class Simple(Section):
    do: Literal[
        "panic",
        "revert",
        "scan",
        "find_devices",
        "calibrate",
        "cancel_calibration",
        "cancel_learning",
        "reload",
    ]


class Set(Section):
    do: Literal["set"]
    key: LiveKey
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
    after: Place | Literal["guitar"] | None = None  # for an effect. By default, what is heard


class Arrange(Section):
    do: Literal["remove", "up", "down"]
    slot: Place


class Adjust(Section):
    do: Literal["adjust"]
    slot: Place
    key: SlotKey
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
    controller: Controller | None = None
    range: tuple[Plain, Plain] | None = None


class Window(Section):
    do: Literal["window"]
    slot: Place | None  # None closes it


class Program(Section):
    do: Literal["program"]
    slot: Place
    number: Place


class Press(Section):
    do: Literal["press"]
    button: Button


class Lists(Section):
    """Each that is given stands in place of the preset's."""

    do: Literal["lists"]
    splits: tuple[Split, ...] | None = None
    zones: tuple[Zone, ...] | None = None
    pedals: tuple[Pedal, ...] | None = None


class Learn(Section):
    """The next controller that moves is given a slot's parameter, or else a pedal's target."""

    do: Literal["learn"]
    target: Text
    slot: Place | None = None
    is_parameter: bool = False
    range: tuple[Plain, Plain] | None = None


class Response(Section):
    """Made by the server from an upload. A page cannot send it."""

    slot: Place
    audio: bytes


RackCommand = Add | Arrange | Adjust | Turn | Link
FromPage = (
    Simple | Set | Choose | Save | Connect | Window | Program | Press | Lists | Learn | RackCommand
)
Command = FromPage | Response
_COMMAND: TypeAdapter[Command] = TypeAdapter(Annotated[FromPage, Field(discriminator="do")])


def parse(text: str) -> Command:
    try:
        return _COMMAND.validate_json(text)
    except ValidationError as error:
        first = error.errors()[0]
        if first["loc"][:1] == ("lists",):
            raise BridgeError(explain({**first, "loc": first["loc"][1:]}, Lists)) from None
        where = ".".join(map(str, first["loc"]))[:80]
        raise BridgeError(f"That request was not understood ({where}). Reload the page.") from None
