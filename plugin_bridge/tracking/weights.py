"""Reads a network's weights into its record."""

import zipfile
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.records import Struct, by_name
from plugin_bridge.errors import BridgeError

FORMAT = 1


@lru_cache(maxsize=8)
def _stored(path: Path, _version: tuple[int, ...]) -> dict[str, NDArray[np.generic]]:
    """Settings are made at each move of a pedal, so a file is read only when it has changed."""
    with np.load(path) as stored:
        return dict(stored)


def _version_of(path: Path) -> tuple[int, ...]:
    found = path.stat()
    return found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def load_weights(
    weights: Struct, path: Path, whose: str = "judge", key: str = "tracking.weights"
) -> None:
    """`key` is the setting that named the file."""
    fields = by_name(weights)
    shapes = {name: fields[name].shape for name in fields.dtype.names or ()}
    try:
        stored = _stored(path, _version_of(path))
        arrays = {name: stored[name] for name in shapes}
        fits = stored["format"] == FORMAT
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise BridgeError(
            f"{path}: cannot be read as the {whose}'s weights ({error}). "
            f"Leave {key} out to use the shipped ones."
        ) from error
    if not fits or any(a.shape != shapes[n] or not np.isfinite(a).all() for n, a in arrays.items()):
        raise BridgeError(f"{path}: these weights are for another {whose}. Train them again.")
    for name, array in arrays.items():
        fields[name] = array
