"""The user's preset files: what each is called, and saving, renaming and deleting them."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit

from plugin_bridge.device_names import listed
from plugin_bridge.errors import BridgeError, QuestionError
from plugin_bridge.files import cannot_write, write_text
from plugin_bridge.preset import choices, folders, set_lists, state_files, updating, writing
from plugin_bridge.preset.draft import Draft


def labelled(opened: Collection[Path]) -> dict[str, Path]:
    """Every preset, by the one name that is shown for it. `opened` may be files anywhere."""
    paths = folders.named_presets()
    known = {path.resolve() for path in paths.values()}
    for path in opened:
        if path.resolve() not in known:
            known.add(path.resolve())
            name = f"{path.stem} (shipped)" if folders.is_shipped(path) else path.name
            names = (path.stem.lower() if is_mine(path) else name, f"{name} ({path.parent.name})")
            paths[next((one for one in names if one not in paths), str(path))] = path
    return dict(sorted(paths.items()))


def is_mine(path: Path) -> bool:
    return path.parent.resolve() == folders.user_folder().resolve()


def _references(document: Any) -> Iterator[tuple[Any, Any]]:
    """Each place where a file names a preset, as its container and its key."""

    def inside(table: Any, key: str) -> Any:
        return table.get(writing.key_in(table, key), []) if isinstance(table, dict) else []

    if inside(document, "extends"):
        yield document, writing.key_in(document, "extends")
    programs = inside(inside(document, "control"), "programs")
    yield from ((programs, place) for place in range(len(programs)))
    yield from ((song, writing.key_in(song, "preset")) for song in inside(document, "songs"))
    for action in (*inside(document, "actions"), *inside(document, "cues")):
        if str(inside(action, "target")).strip().lower() == "preset":
            yield action, writing.key_in(action, "value")


def _users_of(path: Path, opened: Collection[Path]) -> dict[Path, tuple[Any, list[Any]]]:
    """The user's files that name the preset at `path`, each with its document and those places."""
    found: dict[Path, tuple[Any, list[Any]]] = {}
    for file in (*labelled(opened).values(), *folders.presets_in(set_lists.folder()).values()):
        with suppress(
            BridgeError, TypeError, KeyError
        ):  # what does not load has no meaning to keep
            document = {} if folders.is_shipped(file) else writing.document_of(file)
            for table, key in _references(document):
                name, is_base = str(table[key]), table is document
                with suppress(BridgeError):
                    named = folders.find(name, file if is_base or folders.is_path(name) else None)
                    if named.resolve() == path.resolve():
                        found.setdefault(file, (document, []))[1].append((table, key))
    return found


def _repoint(users: dict[Path, tuple[Any, list[Any]]], reference: str) -> None:
    for file, (document, places) in users.items():
        for table, key in places:
            table[key] = reference
        write_text(file, tomlkit.dumps(document))


def _stems(paths: Collection[Path]) -> str:
    return listed(path.stem for path in paths)


def _make_way(name: str, opened: Collection[Path], is_confirmed: bool) -> Path:
    path = writing.destination(name, replace=True)
    shipped = folders.presets_in(folders.shipped_folder()).get(name.lower())
    if path.exists():
        if not is_confirmed:
            users = _users_of(path, opened).keys() - {path}
            also = f" That also changes {_stems(sorted(users))}." if users else ""
            raise QuestionError(f'"{name}" already exists. Replace it?{also}', "Replace")
        writing.back_up(path)
    elif shipped:
        builders = _users_of(shipped, opened)
        if not is_confirmed:
            stay = f" {_stems(builders)} will go on using the shipped one." if builders else ""
            raise QuestionError(
                f'A preset named "{name}" comes with the program. Yours would take its place in '
                f"the list, and wherever that name is given.{stay}",
                "Save anyway",
            )
        _repoint(builders, folders.SHIPPED + shipped.stem)
    return path


def save(draft: Draft, name: str | None, opened: Collection[Path], is_confirmed: bool) -> Path:
    """Under a name in the user's folder, or with None over its own file. Gives the path."""
    path = draft.path
    if name is not None:
        path = _make_way(writing.checked_name(name), opened, is_confirmed)
    updating.save(state_files.moved_beside(draft.edited, path), str(draft.path), path)
    return path


def _check_mine(path: Path) -> None:
    if not (is_mine(path) and path.exists()):
        raise BridgeError(f'"{path.stem}" is not among your saved presets. Save it first.')


def _follow_first_preset(path: Path, name: str | None) -> None:
    """Called while `path` is still there."""
    with suppress(BridgeError):
        kept = choices.saved()
        if choices.saved_path().exists() and folders.find(kept.preset).resolve() == path.resolve():
            choices.save(kept.model_copy(update={"preset": name or choices.DEFAULT_PRESET}))


def rename(path: Path, wanted: str, opened: Collection[Path]) -> Path:
    """Whatever names it follows it."""
    _check_mine(path)
    name = writing.checked_name(wanted)
    if folders.named_presets().get(name.lower(), path).resolve() != path.resolve():
        raise BridgeError(f'"{name}" already exists. Choose another name.')
    new = path.with_name(f"{name}{folders.SUFFIX}")
    users = {
        new if file == path else file: found for file, found in _users_of(path, opened).items()
    }
    _follow_first_preset(path, name)
    try:
        path.rename(new)
    except OSError as error:
        raise cannot_write(new, error) from error
    _repoint(users, name)
    return new


def delete(path: Path, opened: Collection[Path], is_confirmed: bool) -> Path:
    """Gives the backup that is kept of it."""
    _check_mine(path)
    if users := sorted(_users_of(path, opened).keys() - {path}):
        raise BridgeError(
            f'"{path.stem}" is used by {_stems(users)}. Change or delete those first.'
        )
    if not is_confirmed:
        raise QuestionError(f'Delete the preset "{path.stem}"?', "Delete")
    _follow_first_preset(path, None)
    return writing.back_up(path, removes=True)
