"""The recordings in a folder, at any depth, and why each other file there is passed over."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from plugin_bridge.audio.files.reading import NoAudioError, open_recording
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import AUDIO_SUFFIXES

SYSTEM_FILES = ("._", ".DS_Store", "Thumbs.db", "desktop.ini")  # nobody put them there
MOST_NAMES = 20  # for one reason


@dataclass
class Contents:
    recordings: list[Path] = field(default_factory=list)
    passed_over: dict[str, list[Path]] = field(default_factory=dict)  # by reason

    def notices(self) -> Iterator[str]:
        for reason, paths in self.passed_over.items():
            more = f" and {len(paths) - MOST_NAMES} more" if len(paths) > MOST_NAMES else ""
            yield f"Passed over ({reason}): {', '.join(map(str, paths[:MOST_NAMES]))}{more}"


def _why_no_recording(path: Path) -> str | None:
    """What is named as audio, or is audio but cannot be used, gets its own error later."""
    if path.suffix.lower() in AUDIO_SUFFIXES:
        return None
    try:
        open_recording(path)
    except NoAudioError as error:
        return str(error).removeprefix(f"{path}: ").split(". ")[0].removeprefix("is ")
    except BridgeError as error:
        return "cannot be read" if isinstance(error.__cause__, OSError) else None
    return None


def _sort_entry(path: Path, contents: Contents) -> str | None:
    """Gives the reason for passing it over, if there is one."""
    if path.name.startswith("."):
        return "hidden"
    if path.is_dir() and path.is_symlink():
        return "a link to a folder"
    if path.is_dir():
        _sort_folder(path, contents)
    elif reason := _why_no_recording(path):
        return reason
    else:
        contents.recordings.append(path)
    return None


def _sort_folder(folder: Path, contents: Contents) -> None:
    for path in sorted(folder.iterdir()):
        try:
            reason = None if path.name.startswith(SYSTEM_FILES) else _sort_entry(path, contents)
        except OSError:
            reason = "cannot be read"
        if reason:
            contents.passed_over.setdefault(reason, []).append(path)


def contents_of(folder: Path) -> Contents:
    contents = Contents()
    _sort_folder(folder, contents)
    return contents
