"""Choosing, making and calibrating instruments while sounds are being played."""

from collections.abc import Callable, Collection
from contextlib import suppress
from itertools import count
from pathlib import Path

from plugin_bridge.errors import BridgeError, QuestionError
from plugin_bridge.preset import folders, instruments, writing
from plugin_bridge.preset.draft import CommandLine, Draft
from plugin_bridge.preset.instruments import LEVELS, Kind, kind_of, named
from plugin_bridge.preset.layers import Layers
from plugin_bridge.preset.loading import Changes
from plugin_bridge.preset.pedalling import Field
from plugin_bridge.preset.pedals import setting_of
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.settings import INSTRUMENT_KEYS

UNUSED = ""  # for a run that uses no instrument, and leaves the remembered ones as they are


def with_choice(in_use: dict[Kind, str], name: str | None, sound: Kind) -> dict[Kind, str]:
    """It serves the sounds of its own kind, and of the kind that it was chosen under."""
    if name is None:
        return {kind: own for kind, own in in_use.items() if kind != sound}
    return in_use | {sound: name, instruments.kind_named(name) or sound: name}


def remember(name: str | None, sound: Kind) -> None:
    """For its own kind alone, so that the next start finds a bass for a bass's sounds."""
    kind = (instruments.kind_named(name) if name else None) or sound
    instruments.remember(with_choice(instruments.remembered(), name, kind))


def at_start(
    preset: str, command_line: CommandLine, wanted: str | None, say: Callable[[str], None]
) -> dict[Kind, str]:
    """Those that were last chosen, and over them the one that is `wanted`."""
    if wanted == UNUSED:
        return {}
    draft, in_use = Draft.read(folders.find(preset), command_line), dict[Kind, str]()
    for kind, name in instruments.remembered().items():
        try:
            instruments.read(name)
            in_use[kind] = name
        except BridgeError as error:
            say(f"{error} Until then, that instrument is not used.")
    sound = kind_of(draft.saved)
    if wanted is not None:
        in_use = with_choice(in_use, named(wanted), sound)
        with suppress(BridgeError):  # a full disk must not stop the playing
            remember(named(wanted), sound)
    if sound in in_use:
        own = [
            key
            for key in instruments.own_keys(draft.saved)
            if key in instruments.read(in_use[sound])
        ]
        rest = f" The preset keeps its own {', '.join(own)}." if own else ""
        say(f"Instrument: {in_use[sound]}.{rest}")
    return in_use


def _use(layers: Layers, in_use: dict[Kind, str]) -> None:
    before, layers.in_use = layers.in_use, in_use
    try:
        layers.values_of(layers.instrument_of(layers.draft), afresh=True)
        layers.take(layers.draft)
    except BridgeError:
        layers.in_use = before
        raise


def choose(layers: Layers, wanted: str | None) -> None:
    name, sound = named(wanted), kind_of(layers.draft.saved)
    _use(layers, with_choice(layers.in_use, name, sound))
    remember(name, sound)


def _chosen(layers: Layers) -> str:
    if name := layers.instrument_of(layers.draft):
        return name
    raise BridgeError("No instrument is chosen. Choose one first.")


def _yielding(layers: Layers, draft: Draft, keys: Collection[str]) -> Changes:
    """The edits with which a preset leaves these keys to the instrument."""
    own = [key for key in layers.own_keys(draft) if key in keys]
    return instruments.plain_values(kind_of(draft.saved), own)


def give_way(layers: Layers, draft: Draft) -> None:
    layers.edit(draft, _yielding(layers, draft, INSTRUMENT_KEYS), "Use the instrument's values")


def create(layers: Layers, wanted: str) -> str:
    """From the settings as they stand. Those that were unsaved edits of the preset move into it."""
    name, draft = instruments.new_name(wanted), layers.draft
    values = instruments.values_in(layers.at_rest(draft).preset)
    instruments.write(name, values)
    choose(layers, name)
    layers.edit(draft, {key: setting_of(draft.base, key) for key in values}, "New instrument")
    return name


def store(layers: Layers, draft: Draft, changes: Changes, label: str) -> str:
    """What was measured of the instrument that `draft` is played on. Gives its name."""
    sound = kind_of(draft.saved)
    if not layers.instrument_of(draft):
        rest = layers.at_rest(draft).preset
        names = (f"My {kind_of(rest)}" + f" {n}" * (n > 1) for n in count(1))
        name = next(one for one in names if not instruments.existing(one))
        instruments.write(name, instruments.values_in(rest))
        _use(layers, with_choice(layers.in_use, name, sound))
        remember(name, sound)
    values = {key: value for key, value in changes.items() if key in INSTRUMENT_KEYS}
    keys = {*values, *(LEVELS if values.keys() & set(LEVELS) else ())}
    draft, touched = layers.draft_at(draft.path), [Field(key) for key in values]
    layers.edit(
        draft, _yielding(layers, draft, keys), label, for_instrument=values, touched=touched
    )
    return layers.in_use[sound]


def keep_calibrated(name: str, preset: Preset, changes: Changes) -> None:
    """With nothing being played. `preset` is what it was measured with. It becomes the chosen."""
    if instruments.existing(name):
        writing.back_up(instruments.path_of(name))
    measured = {key: value for key, value in changes.items() if key in INSTRUMENT_KEYS}
    instruments.write(name, instruments.values_in(preset) | measured)
    remember(name, kind_of(preset))


def _follow(layers: Layers, old: str, new: str | None) -> None:
    layers.drafts = {at: one.naming_instruments({old: new}) for at, one in layers.drafts.items()}
    layers.draft = layers.drafts[layers.draft.path.resolve()]
    names = {kind: new if own == old else own for kind, own in layers.in_use.items()}
    _use(layers, {kind: name for kind, name in names.items() if name})


def rename(layers: Layers, wanted: str) -> None:
    old = _chosen(layers)
    new = instruments.new_name(wanted, instead_of=old)
    instruments.rename(old, new)
    _follow(layers, old, new)


def delete(layers: Layers, is_confirmed: bool = False) -> Path:
    """Gives its backup."""
    name = _chosen(layers)
    if not is_confirmed:
        raise QuestionError(f'Delete the instrument "{name}", with its calibration?', "Delete")
    backup = writing.back_up(instruments.path_of(name), removes=True)
    _follow(layers, name, None)
    return backup
