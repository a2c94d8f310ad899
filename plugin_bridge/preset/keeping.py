"""Saving, renaming, deleting and restoring presets while they are being played."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset import folders, instruments, library
from plugin_bridge.preset.draft import CommandLine, Draft, Version, joined
from plugin_bridge.preset.layers import Layers
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.watching import stamps_of


def _close(layers: Layers, path: Path) -> None:
    layers.drafts.pop(path.resolve(), None)
    layers.unsaved.forget(path)


def _is_listed(path: Path) -> bool:
    return not folders.is_shipped(path) or path in folders.named_presets().values()


def save(layers: Layers, draft: Draft, name: str, is_confirmed: bool = False) -> Path:
    """The edits and the command line go into the file. The playing and the instrument do not."""
    with suppress(BridgeError):  # if it has gone or is spoilt, it is written anew
        draft = layers.reread(draft)
        layers.take(draft)
    was_playing, label = layers.is_playing(draft), layers.label_of(draft.path)
    in_place = name.strip().lower() == label.lower() and not folders.is_shipped(draft.path)
    path = library.save(draft, None if in_place else name, layers.opened, is_confirmed)
    replaced = layers.drafts.get(path.resolve())
    if replaced and replaced.has_edits and not in_place:
        layers.unsaved.set_aside(replaced)
    fresh = Draft.read(path.absolute(), CommandLine())
    version = Version(fresh.edited, draft.version.slots)
    saved = replace(fresh, version=version, done=draft.done, undone=draft.undone)
    if was_playing or not (replaced and layers.is_playing(replaced)):
        layers.take(saved, plays=was_playing)
    else:
        layers.take(saved, is_another=True)
    layers.unsaved.forget(path)
    if not in_place:
        _close(layers, draft.path)
        if _is_listed(draft.path) and draft.path.exists():
            version = draft.version.becoming(draft.base)
            layers.drafts[draft.path.resolve()] = replace(
                draft, version=version, done=(), undone=()
            )
    return path


def rename(layers: Layers, draft: Draft, name: str) -> Path:
    was_playing, path = layers.is_playing(draft), library.rename(draft.path, name, layers.opened)
    layers.unsaved.follow(draft.path, path)
    _close(layers, draft.path)
    stamps = {own: stamp for own, stamp in draft.stamps.items() if own != draft.path}
    layers.take(replace(draft, path=path, stamps=stamps | stamps_of([path])), plays=was_playing)
    with suppress(BridgeError):  # for what names it
        layers.reload()
    return path


def delete(layers: Layers, path: Path, is_confirmed: bool = False) -> Path:
    """Gives its backup. If it was being played, the plain preset of its kind takes over."""
    backup = library.delete(path, layers.opened, is_confirmed)
    _close(layers, path)
    if layers.draft.path.resolve() == path.resolve():
        kind = instruments.kind_of(layers.draft.saved)
        try:
            layers.switch(folders.find(kind))
        except BridgeError:  # the user's own of that name is spoilt
            layers.switch(folders.find(folders.SHIPPED + kind))
    return backup


def restore(layers: Layers, name: str) -> None:
    """Plays an offer's preset with its edits, over all that has changed there since."""
    offer = layers.unsaved.find(name)
    try:
        draft = layers.reread(layers.draft_at(offer.path))
    except BridgeError:  # its file has gone, and Save will write it anew
        version, stamps = Version(Preset()).becoming(offer.saved), stamps_of([offer.path])
        draft = layers.drafts.get(offer.path.resolve()) or Draft(
            offer.path, CommandLine(), stamps, offer.saved, offer.saved, version
        )
    layers.take(draft, is_another=not layers.is_playing(draft))
    try:
        layers.become(draft, joined(offer.saved, offer.edited, draft.edited), "Restore")
    except BridgeError:
        layers.become(draft, offer.edited, "Restore")
    layers.unsaved.discard(name)
