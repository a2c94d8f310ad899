"""What belongs to one guitar or bass and its player. It is stored once, for every sound."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Literal

import tomlkit

from plugin_bridge.errors import BridgeError
from plugin_bridge.files import cannot_write, write_text
from plugin_bridge.music.note_names import name_of
from plugin_bridge.once import once
from plugin_bridge.preset import folders, writing
from plugin_bridge.preset.draft import changed
from plugin_bridge.preset.explain import suggestion
from plugin_bridge.preset.loading import Changes, Layer, load_preset, preset_of, read_table
from plugin_bridge.preset.pedals import setting_of
from plugin_bridge.preset.schema import FORMAT, Preset
from plugin_bridge.preset.settings import INSTRUMENT_KEYS

Kind = Literal["bass", "guitar"]
KINDS: tuple[Kind, ...] = ("bass", "guitar")
NONE = "none"
TUNING, REACH, LEARNED = "instrument.tuning", "pluck.range_mm", "pickup.learned"
# The last three count from the gain, so one of these means nothing without the others.
LEVELS = ("input.gain_db", "input.gate_db", "velocity.soft_db", "velocity.hard_db")


def kind_of(preset: Preset) -> Kind:
    return "bass" if preset.instrument.is_bass else "guitar"


def folder() -> Path:
    return folders.config_folder() / "instruments"


def names() -> list[str]:
    return [path.stem for path in folders.presets_in(folder()).values()]


def existing(name: str) -> str | None:
    """The name as it is stored, whatever its letter case."""
    return next((own for own in names() if own.lower() == name.strip().lower()), None)


def find(name: str) -> str:
    if found := existing(name):
        return found
    advice = "" if names() else "Make it with `plugin-bridge calibrate --instrument NAME`."
    raise BridgeError(f'No instrument is named "{name}". {suggestion(name, names(), advice)}')


def path_of(name: str) -> Path:
    return folders.presets_in(folder()).get(name.lower(), folder() / f"{name}{folders.SUFFIX}")


def new_name(wanted: str, instead_of: str | None = None) -> str:
    name = writing.checked_name(wanted)
    if name.lower() == NONE or existing(name) not in (None, instead_of):
        raise BridgeError(
            f'An instrument cannot be named "{name}", which is taken. Choose another.'
        )
    return name


def read(name: str) -> dict[str, object]:
    """Its values by dotted key."""
    path = path_of(name)
    table = read_table(path)
    preset = preset_of([Layer(str(path), table)])
    keys = [
        f"{section}.{key}" if key else section
        for section, values in table.items()
        for key in (values if isinstance(values, dict) else [""])
    ]
    if foreign := [key for key in keys if key not in INSTRUMENT_KEYS]:
        raise BridgeError(f"{path}: {foreign[0]} belongs to a sound. Move it to a preset.")
    return {key: setting_of(preset, key) for key in keys}


def write(name: str, changes: Changes) -> None:
    """None takes a value out. The rest of the file stays as it was written."""
    path = path_of(name)
    document = writing.document_of(path) if path.exists() else tomlkit.parse(f"format = {FORMAT}\n")
    values = {key: list(one) if isinstance(one, tuple) else one for key, one in changes.items()}
    if isinstance(tuning := values.get(TUNING), list):
        values[TUNING] = [name_of(note) if isinstance(note, int) else note for note in tuning]
    writing.put(document, values)
    write_text(path, tomlkit.dumps(document))


def values_in(preset: Preset) -> dict[str, object]:
    """For a new instrument. Until it has a reach of its own, each sound's plucking range serves."""
    keys = (key for key in INSTRUMENT_KEYS if key != REACH or REACH in own_keys(preset))
    return {key: value for key in keys if (value := setting_of(preset, key)) is not None}


@once
def _ordinary() -> dict[str, list[object]]:
    """What the shipped presets give, which says nothing of anybody's instrument."""
    shipped = folders.presets_in(folders.shipped_folder())
    presets = {name: load_preset(path) for name, path in shipped.items()}
    values = {key: [setting_of(one, key) for one in presets.values()] for key in INSTRUMENT_KEYS}
    return values | {TUNING: [presets[kind].instrument.tuning for kind in KINDS]}


def plain_values(kind: Kind, keys: Collection[str]) -> dict[str, object]:
    """With these a preset leaves its `keys` to the instrument."""
    plain = load_preset(folders.SHIPPED + kind)
    return {key: setting_of(plain, key) for key in keys}


def own_keys(sound: Preset, given: Collection[str] = ()) -> list[str]:
    """Those for which a sound has its own value, as a song in drop D does. `given` by --set."""
    own = {key for key in INSTRUMENT_KEYS if setting_of(sound, key) not in _ordinary()[key]}
    own |= set(LEVELS) if own.intersection(LEVELS).difference(given) else set()
    return [key for key in INSTRUMENT_KEYS if key in own or key in given]


def given_in(overrides: Changes) -> set[str]:
    """The instrument's keys that these reach, whole or in part."""
    return {".".join(key.lower().split(".")[:2]) for key in overrides} & set(INSTRUMENT_KEYS)


def laid_over(sound: Preset, values: Changes, given: Collection[str] = ()) -> Preset:
    own = own_keys(sound, given) if values else []
    return changed(sound, {key: value for key, value in values.items() if key not in own})


def kind_named(name: str) -> Kind | None:
    values = read(name)
    return kind_of(changed(Preset(), values)) if TUNING in values else None


def _remembered_path() -> Path:
    return folders.config_folder() / "instruments.toml"


def remembered() -> dict[Kind, str]:
    """The last that was chosen of each kind, if it is still there."""
    table = {}
    with suppress(BridgeError):  # it only saves a choice, which can be made again
        table = read_table(_remembered_path())
    return {kind: name for kind in KINDS if (name := existing(str(table.get(kind, ""))))}


def remember(chosen: dict[Kind, str]) -> None:
    write_text(
        _remembered_path(), tomlkit.dumps(dict[str, object]([("format", FORMAT), *chosen.items()]))
    )


def rename(name: str, new: str) -> None:
    chosen, path = remembered(), folder() / f"{new}{folders.SUFFIX}"
    try:
        path_of(name).rename(path)
    except OSError as error:
        raise cannot_write(path, error) from error
    remember({kind: new if own == name else own for kind, own in chosen.items()})


def named(wanted: str | None) -> str | None:
    return None if wanted is None or wanted.strip().lower() == NONE else find(wanted)


def gives_tuning(wanted: str | None) -> bool:
    return (name := named(wanted)) is not None and TUNING in read(name)


def preset_for(wanted: str | None, usual: str) -> str:
    """For an instrument that is named with no preset: `usual`, unless that is for another kind."""
    kind = kind_named(name) if (name := named(wanted)) else None
    return kind if kind and kind != kind_of(load_preset(usual)) else usual


def played_on(wanted: str | None, sound: Preset, overrides: Changes) -> Preset:
    """For a file or an export, which use an instrument only if it is named."""
    name = named(wanted)
    return laid_over(sound, read(name), given_in(overrides)) if name else sound
