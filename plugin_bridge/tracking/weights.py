"""Reads a network's weights into its record."""

import zipfile
from pathlib import Path

import numpy as np

from plugin_bridge.dsp.records import Struct, by_name
from plugin_bridge.errors import BridgeError

FORMAT = 1


def load_weights(
    weights: Struct, path: Path, whose: str = "judge", key: str = "tracking.weights"
) -> None:
    """`key` is the setting that named the file."""
    fields = by_name(weights)
    shapes = {name: fields[name].shape for name in fields.dtype.names or ()}
    try:
        with np.load(path) as stored:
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
