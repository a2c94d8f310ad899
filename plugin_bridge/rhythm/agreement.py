"""Whether two ways of counting a take's strokes put the beats in the same places."""

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.records import Doubles
from plugin_bridge.rhythm.network import PLACES

NEAR_S, MOST = 0.06, 0.85
MOST_COMPARED = 200


def places_that_agree(
    beats: Doubles, others: Doubles, rate_hz: float, period: float
) -> NDArray[np.bool_]:
    """For each of PLACES: if `beats` are counted from there, are they whole periods from these?"""
    apart = (beats - others)[:: 1 + len(beats) // MOST_COMPARED] - PLACES[:, None]
    is_near = np.abs((apart + period / 2) % period - period / 2) < NEAR_S * rate_hz
    return np.asarray(is_near.mean(axis=1) >= MOST)


def places_on_the_beat(beats: Doubles, others: Doubles, rate_hz: float) -> NDArray[np.bool_]:
    """A tempo that is half or twice the other's agrees with it too."""
    ratio = 2.0 ** int(np.clip(np.round(np.log2(np.ptp(beats) / np.ptp(others))), -1, 1))
    return places_that_agree(beats, ratio * others, rate_hz, min(1.0, ratio))
