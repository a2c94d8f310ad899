"""The devices and ports to play through, and the file that they are saved in."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal

import tomlkit
from pydantic import Field, ValidationError

from plugin_bridge.errors import BridgeError
from plugin_bridge.files import AUDIO_SUFFIXES, VIDEO_SUFFIXES, write_text
from plugin_bridge.limits import HIGHEST_RATE, LARGEST_BUFFER, LOWEST_RATE, MOST_CHANNELS
from plugin_bridge.preset.explain import explain
from plugin_bridge.preset.fields import AnyCase, Section, Whole, between
from plugin_bridge.preset.folders import config_folder, is_path
from plugin_bridge.preset.loading import read_table
from plugin_bridge.preset.schema import FORMAT

DEFAULT_PRESET = "guitar"
DEVICE_KEYS = ("input", "output", "driver", "channel", "rate", "buffer")


class DeviceChoices(Section):
    preset: str = DEFAULT_PRESET
    set_list: str | None = None
    audio: Annotated[Literal["auto", "jack", "portaudio", "pedalboard", "file"], AnyCase] = "auto"
    input: str | None = None
    output: str | None = None
    driver: str | None = None
    channel: Annotated[Whole, between(1, MOST_CHANNELS)] | None = None
    rate: Annotated[Whole, between(LOWEST_RATE, HIGHEST_RATE)] | None = None
    buffer: Annotated[Whole, between(16, LARGEST_BUFFER)] | None = None
    monitor: bool | None = None  # None: only if the preset has a rack
    midi_out: Annotated[tuple[str, ...], Field(max_length=16)] = ()
    midi_in: Annotated[tuple[str, ...], Field(max_length=16)] = ()

    @property
    def wants_output(self) -> bool:
        return bool(self.monitor) or self.output is not None

    @property
    def input_file(self) -> Path | None:
        """The input, if it is a recording and not a device."""
        name = self.input or ""
        is_file = name.lower().endswith(AUDIO_SUFFIXES + VIDEO_SUFFIXES) or os.path.isfile(name)
        return Path(name) if is_file else None

    def only_listening(self) -> "DeviceChoices":
        return self.model_copy(
            update={
                "output": None,
                "monitor": False,
                "midi_out": (),
                "midi_in": (),
                "set_list": None,
            }
        )


def saved_path() -> Path:
    return config_folder() / "devices.toml"


def checked(table: dict[str, Any], source: str) -> DeviceChoices:
    try:
        return DeviceChoices.model_validate(table)
    except ValidationError as failure:
        raise BridgeError(source + explain(failure.errors()[0], DeviceChoices)) from None


def saved() -> DeviceChoices:
    path = saved_path()
    return checked(read_table(path), f"{path}: ") if path.exists() else DeviceChoices()


def with_saved(**given: Any) -> DeviceChoices:
    """What is not None in `given`, over the saved choices."""
    given = {key: value for key, value in given.items() if value not in (None, [])}
    base = saved().model_dump()
    if any(given.get(key, base[key]) != base[key] for key in ("audio", "input")):
        base = {key: value for key, value in base.items() if key not in DEVICE_KEYS}
    if "preset" in given:  # it is asked for in place of the kept set list
        base.pop("set_list")
    return checked(base | given, "--")


def save(choices: DeviceChoices) -> Path:
    table = {"format": FORMAT} | choices.model_dump(mode="json", exclude_defaults=True)
    if is_path(choices.preset):
        table["preset"] = str(Path(choices.preset).expanduser().resolve())
    if choices.input_file:  # a rehearsal must not stand in for the instrument next time
        audio = saved().model_dump(include={"audio", *DEVICE_KEYS}, exclude_defaults=True)
        table = {k: v for k, v in table.items() if k not in ("audio", *DEVICE_KEYS)} | audio
    write_text(saved_path(), tomlkit.dumps(table))
    return saved_path()
