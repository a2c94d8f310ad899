"""A set list's file: the songs of a gig in their order, and the pedals that serve them all."""

from pathlib import Path
from typing import Annotated, Any

import tomlkit
from pydantic import Field, StringConstraints, ValidationError, field_validator

from plugin_bridge.errors import BridgeError
from plugin_bridge.files import cannot_write, write_text
from plugin_bridge.preset import folders, writing
from plugin_bridge.preset.explain import explain, suggestion
from plugin_bridge.preset.fields import Number, Section, between
from plugin_bridge.preset.loading import read_table
from plugin_bridge.preset.pedals import MOST_PEDALS, SLOT_KEYS, Pedal
from plugin_bridge.preset.schema import FORMAT

MOST_SONGS = 128  # one for each program change


class Song(Section):
    name: Annotated[str, StringConstraints(max_length=100)] = ""
    preset: str
    tempo_bpm: Annotated[Number, between(20, 400)] | None = None


class Gig(Section):
    songs: Annotated[tuple[Song, ...], Field(max_length=MOST_SONGS)] = ()
    pedals: Annotated[tuple[Pedal, ...], Field(max_length=MOST_PEDALS)] = ()

    @field_validator("pedals")
    @classmethod
    def _fit_any_rack(cls, pedals: tuple[Pedal, ...]) -> tuple[Pedal, ...]:
        if any(pedal.target in SLOT_KEYS for pedal in pedals):
            raise ValueError("a pedal for one plugin belongs to that plugin's preset")
        return pedals


def folder() -> Path:
    return folders.config_folder() / "sets"


def names() -> list[str]:
    return [path.stem for path in folders.presets_in(folder()).values()]


def find(name: str) -> Path:
    if path := folders.presets_in(folder()).get(name.strip().lower()):
        return path
    advice = "" if names() else "Make one on the panel."
    raise BridgeError(f'No set list is named "{name}". {suggestion(name, names(), advice)}')


def free_path(wanted: str, instead_of: Path | None = None) -> Path:
    name = writing.checked_name(wanted)
    if folders.presets_in(folder()).get(name.lower()) not in (None, instead_of):
        raise BridgeError(f'A set list named "{name}" exists already. Choose another name.')
    return folder() / f"{name}{folders.SUFFIX}"


def checked(table: dict[str, Any], source: str = "") -> Gig:
    try:
        return Gig.model_validate(table)
    except ValidationError as failure:
        raise BridgeError(source + explain(failure.errors()[0], Gig)) from None


def read(path: Path) -> Gig:
    return checked(read_table(path), f"{path}: ")


def write(path: Path, **lists: object) -> None:
    """Each that is given stands in place of the file's. The rest stays as it was written."""
    document = writing.document_of(path) if path.exists() else tomlkit.parse(f"format = {FORMAT}\n")
    gig = checked(lists).model_dump(mode="json", exclude_defaults=True)
    writing.put(document, {name: gig.get(name) for name in lists})
    write_text(path, tomlkit.dumps(document))


def rename(path: Path, wanted: str) -> Path:
    new = free_path(wanted, instead_of=path)
    try:
        return path.rename(new)
    except OSError as error:
        raise cannot_write(new, error) from error
