"""Finds dead notes: plucks of a muted string, which have a note's attack and no pitch."""

from array import array
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from plugin_bridge.dsp.records import Doubles, Samples

FRAME_S, EDGE_S = 0.005, 0.00025  # a difference over the second keeps the click of an attack
BEFORE, AFTER = slice(-8, -2), slice(14, 20)  # in frames from a peak
LEAST_RISE_DB, LEAST_FALL_DB, MOST_UNDER_NOTES_DB = 12, 8, 9
APART_S, AMONG_NOTES_S = 0.07, 1.0


class Attacks:
    """Follows the level of a recording's treble."""

    def __init__(self, sample_rate: float) -> None:
        self._frame, self._edge = round(FRAME_S * sample_rate), round(EDGE_S * sample_rate)
        self._frame_s = self._frame / sample_rate
        self._left, self._powers = np.zeros(self._edge, np.float32), array("f")

    def trace(self, block: Samples) -> Samples:
        """Takes in `block`, and passes it on."""
        samples = np.concatenate([self._left, np.clip(np.nan_to_num(block), -1e3, 1e3)])
        used = (len(samples) - self._edge) // self._frame * self._frame
        edges = samples[self._edge : self._edge + used] - samples[:used]
        self._powers.extend((edges.reshape(-1, self._frame) ** 2).mean(axis=1))
        self._left = samples[used:]
        return block

    def dead_notes_s(self, notes: NDArray[Any]) -> Doubles:
        """`notes` are the pitched ones, in order."""
        if not len(notes):
            return np.zeros(0)
        levels_db = 10 * np.log10(np.pad(self._powers, (0, AFTER.stop)) + 1e-12)
        peaks_db = maximum_filter1d(levels_db, 2 * round(APART_S / FRAME_S) + 1)
        plucked = np.minimum(notes["start_s"] / self._frame_s, len(peaks_db) - 1).astype(int)
        is_loud = levels_db > np.median(peaks_db[plucked]) - MOST_UNDER_NOTES_DB
        rung_until_s, found_s = np.maximum.accumulate(notes["end_s"]), []
        for frame in np.flatnonzero(is_loud & (levels_db == peaks_db)):
            at_s, level_db = (frame - 1) * self._frame_s, levels_db[frame]
            before_db, after_db = (
                levels_db.take(frame + np.r_[span], mode="clip").max() for span in (BEFORE, AFTER)
            )
            is_sharp = level_db > max(before_db + LEAST_RISE_DB, after_db + LEAST_FALL_DB)
            begun = np.searchsorted(notes["start_s"], at_s)
            is_alone = not begun or rung_until_s[begun - 1] < at_s + APART_S
            nearest_s = np.abs(notes["start_s"][max(0, begun - 1) : begun + 1] - at_s).min()
            if is_sharp and is_alone and APART_S < nearest_s < AMONG_NOTES_S:
                found_s.append(max(0.0, at_s))
        return np.array(found_s)
