"""Where presets live: the user's folder first, then those that ship."""

import os
from pathlib import Path

import platformdirs

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.explain import suggestion

SUFFIX = ".toml"
SHIPPED = "shipped:"  # before a name, it passes over the user's own preset of that name


def config_folder() -> Path:
    chosen = os.environ.get("PLUGIN_BRIDGE_HOME")
    return Path(chosen or platformdirs.user_config_dir("plugin-bridge", appauthor=False))


def user_folder() -> Path:
    return config_folder() / "presets"


def takes_folder() -> Path:
    chosen = os.environ.get("PLUGIN_BRIDGE_HOME")
    return Path(chosen, "takes") if chosen else platformdirs.user_music_path() / "plugin-bridge"


def shipped_folder() -> Path:
    package = Path(__file__).parents[1]
    in_wheel = package / "presets"
    return in_wheel if in_wheel.is_dir() else package.parent / "presets"


def presets_in(folder: Path) -> dict[str, Path]:
    files = sorted(folder.iterdir()) if folder.is_dir() else []
    shown = (file for file in files if not file.name.startswith("."))  # such as one half written
    return {file.stem.lower(): file for file in shown if file.suffix.lower() == SUFFIX}


def named_presets() -> dict[str, Path]:
    return dict(sorted((presets_in(shipped_folder()) | presets_in(user_folder())).items()))


def is_shipped(path: Path) -> bool:
    return path.parent.resolve() == shipped_folder().resolve()


def reference(path: Path) -> str:
    """What finds this very preset from anywhere, and after an upgrade."""
    return SHIPPED + path.stem if is_shipped(path) else str(path.absolute())


def name_for(path: Path) -> str:
    """The shortest that finds it."""
    return path.stem if path in named_presets().values() else reference(path)


def is_path(name: str) -> bool:
    return name.lower().endswith(SUFFIX) or "/" in name or os.sep in name


def find(name: str | os.PathLike[str], asked_by: Path | None = None) -> Path:
    """A file never finds itself, so a user's bass.toml can extend the shipped "bass"."""
    text = os.fspath(name).strip()
    if is_path(text):
        return (asked_by.parent if asked_by else Path()) / Path(text).expanduser()
    if text.lower().startswith(SHIPPED) and (
        path := presets_in(shipped_folder()).get(text.lower().removeprefix(SHIPPED))
    ):
        return path
    folders = [user_folder(), shipped_folder()]
    if asked_by and asked_by.parent == shipped_folder():
        folders.reverse()
    for folder in ([asked_by.parent] if asked_by else []) + folders:
        path = presets_in(folder).get(text.lower())
        if path and not (asked_by and path.resolve() == asked_by.resolve()):
            return path
    if not asked_by and os.path.isfile(text):
        return Path(text)
    where = f"{asked_by}: " if asked_by else ""
    raise BridgeError(f'{where}no preset is named "{text}". {suggestion(text, named_presets())}')
