"""Does what the page asks of set lists, and shows them."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from plugin_bridge.engine.live.owner import SettingsOwner
from plugin_bridge.errors import BridgeError, QuestionError
from plugin_bridge.panel import commands
from plugin_bridge.panel.views import View
from plugin_bridge.preset import choices, folders, set_lists, writing


def view(owner: SettingsOwner) -> View:
    """A song's preset goes by its label, as it does everywhere on the page."""
    own, named = owner.set_list, {at.resolve(): name for name, at in owner.layers.labels().items()}
    if own.path is None:
        return {"sets": set_lists.names(), "set": None}
    songs = [
        song.model_dump() | {"preset": named.get(path or Path(), song.preset)}
        for song, path in zip(own.gig.songs, own.paths(), strict=True)
    ]
    shown = {"name": own.path.stem, "songs": songs, "song": owner.song}
    pedals = [pedal.model_dump(mode="json") for pedal in own.gig.pedals]
    return {"sets": set_lists.names(), "set": shown | {"pedals": pedals}}


def _stored(owner: SettingsOwner, song: View) -> View:
    """The page can name no file, so a preset is one in its list, or one that the set had."""
    label = str(song.get("preset"))
    if label in owner.set_list.names and label not in owner.layers.labels():
        return song
    return song | {"preset": folders.name_for(owner.layers.path_of(label))}


def _keep_first(old: Path, new: Path | None) -> None:
    with suppress(BridgeError):
        if (kept := choices.saved()).set_list == old.stem:
            choices.save(kept.model_copy(update={"set_list": new and new.stem}))


def _share_pedal(owner: SettingsOwner, path: Path, controller: int | None) -> None:
    """From the preset to the whole set."""
    draft, gig = owner.layers.draft, set_lists.read(path)
    moved = [pedal for pedal in draft.edited.pedals if pedal.controller == controller]
    if not moved:
        raise BridgeError("This preset has no such pedal any more. Teach it again.")
    if any(pedal.slot for pedal in moved):
        raise BridgeError("That pedal also works one of this preset's plugins, so it stays here.")
    set_lists.write(path, pedals=[*(p for p in gig.pedals if p.controller != controller), *moved])
    owner.use_set(path)
    left = [pedal for pedal in draft.edited.pedals if pedal not in moved]
    owner.layers.edit(owner.layers.draft, {"pedals": left}, "Pedal for every song")


def _change(owner: SettingsOwner, command: commands.SetList, path: Path) -> None:
    if command.songs is not None:
        songs = [_stored(owner, song) for song in command.songs]
        try:
            set_lists.checked({"songs": songs})
        except BridgeError:
            raise BridgeError(
                f"A set holds up to {set_lists.MOST_SONGS} songs. A song's name has up to 100 "
                "letters, and its tempo is from 20 to 400."
            ) from None
        set_lists.write(path, songs=songs)
    if command.pedals is not None:
        set_lists.write(path, pedals=command.pedals)
    owner.use_set(path)


def obey(owner: SettingsOwner, command: commands.SetList, say: Callable[[str], None]) -> None:
    path, name = owner.set_list.path, command.name
    if command.do == "set_list":
        owner.use_set(None if name is None else set_lists.find(name))
        if owner.set_list.gig.songs and owner.song is None:
            owner.change_program(0)
    elif command.do == "new_set_list":
        path, first = set_lists.free_path(name or ""), folders.name_for(owner.layers.draft.path)
        set_lists.write(path, songs=[{"preset": first}])
        owner.use_set(path)
    elif path is None or command.set_list not in (None, path.stem):
        raise BridgeError("That set list is not in use any more. Choose it first.")
    elif command.do == "song":
        owner.change_program(command.number or 0)
    elif command.do == "share_pedal":
        _share_pedal(owner, path, command.number)
    elif command.do == "change_set_list":
        _change(owner, command, path)
    elif command.do == "rename_set_list":
        owner.use_set(new := set_lists.rename(path, name or ""))
        _keep_first(path, new)
    elif command.confirm:
        say(f"The set list is deleted. A copy is kept as {writing.back_up(path, removes=True)}.")
        owner.use_set(None)
        _keep_first(path, None)
    else:
        raise QuestionError(f'Delete the set list "{path.stem}"? Its presets stay.', "Delete")
