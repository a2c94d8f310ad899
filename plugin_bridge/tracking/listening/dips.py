"""Where the sound of the last 20 ms repeats best: within each semitone, and over all."""

from typing import Annotated

import numpy as np

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Ints, Samples, Struct
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking import clock
from plugin_bridge.tracking.clock import LAGS, RATE, SEMITONES
from plugin_bridge.tracking.listening import difference
from plugin_bridge.tracking.listening.difference import Difference
from plugin_bridge.tracking.listening.history import BANDS, MID, History


class Dips(Struct):
    curve: Annotated[Samples, LAGS, BANDS]
    depths: Annotated[Samples, SEMITONES]  # the least of the ADF's MID band
    # A semitone has the lags from the next edge up to its own.
    edges: Annotated[Ints, SEMITONES + 1]


def configure(dips: Dips) -> None:
    notes = LOWEST_NOTE - 0.5 + np.arange(SEMITONES + 1)
    dips.edges = np.ceil([RATE / clock.hertz_of(note) for note in notes])


@kernel
def update(dips: Dips, sums: Difference, history: History) -> None:
    difference.over_all(sums, history, dips.curve)
    for n in range(SEMITONES):
        least = np.float32(1)
        for lag in range(np.uint64(dips.edges[n + 1]), np.uint64(dips.edges[n])):
            least = min(least, dips.curve[lag, MID])
        dips.depths[n] = least


@kernel
def deepest_lag(dips: Dips, shortest: int) -> int:
    best = 0
    for n in range(SEMITONES):
        if dips.edges[n + 1] >= shortest and dips.depths[n] <= dips.depths[best]:
            best = n
    for lag in range(dips.edges[best + 1], dips.edges[best]):
        if dips.curve[lag, MID] == dips.depths[best]:
            return lag
    return shortest


@kernel
def cleanest_note(dips: Dips, highest: int) -> int:
    """Every multiple of a period dips as well, so this is the highest note that dips as deep."""
    least, row = np.float32(1), highest - LOWEST_NOTE
    for other in range(row + 1):
        least = min(least, dips.depths[other])
    while dips.depths[row] > 1.5 * least + 0.05:
        row -= 1
    while row > 0 and dips.depths[row - 1] < dips.depths[row]:
        row -= 1
    return int(LOWEST_NOTE + row)
