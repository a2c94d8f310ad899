"""The key that best explains a take's notes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.music.keys import Key
from plugin_bridge.music.spelling import Signature

# Roughly how often each semitone over the tonic is played. The major key allows for blue notes.
SHARES = {
    "major": (20, 1, 10, 2.5, 13, 10, 1.2, 17, 1.2, 11, 3.5, 7),
    "minor": (20, 1, 9, 14, 1.2, 11, 1.5, 17, 7, 2, 10, 2.5),
}
FEWEST_PITCH_CLASSES, LONGEST_HEARD_S = 3, 1.0
ENDS_WORTH, BASS_WORTH = 0.06, 0.4  # of opening and closing on the tonic, and of its share down low


def _shares(notes: NDArray[Any], weights: NDArray[Any] | float = 1.0) -> NDArray[np.float64]:
    lengths_s = np.clip(notes["end_s"] - notes["start_s"], 0.05, LONGEST_HEARD_S)
    sums = np.bincount(notes["note"] % 12, lengths_s * weights, 12)
    return np.asarray(sums / sums.sum())


def find_key(notes: NDArray[Any]) -> Signature | None:
    """`notes` are in order, and have `start_s`, `end_s` and `note`. None if too few can tell."""
    if len(np.unique(notes["note"] % 12)) < FEWEST_PITCH_CLASSES:
        return None
    shares = _shares(notes)
    tonics = BASS_WORTH * _shares(notes, 2.0 ** ((notes["note"].min() - notes["note"]) / 6))
    for edge_s in notes["start_s"][[0, -1]]:
        tonics[notes["note"][np.abs(notes["start_s"] - edge_s) < 0.1].min() % 12] += ENDS_WORTH

    def fit(key: Key) -> float:
        usual = np.roll(SHARES[key.scale], key.root)
        return float(shares @ np.log(usual / usual.sum()) + tonics[key.root])

    return Signature.of(max((Key(root, scale) for scale in SHARES for root in range(12)), key=fit))
