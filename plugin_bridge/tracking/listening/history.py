"""The recent past of the signal in four bands, newest first.

A row is one instant and a column one band, so a vector holds all four bands at adjacent lags.
The ring is stored twice over, which makes any stretch of it contiguous.
"""

import math
from typing import Annotated

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.envelope import FLOOR
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.lanes import QUAD
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.tracking.clock import HOP

LOW, MID, HIGH, NEW = range(4)  # NEW is MID less what was ringing before the attack
BANDS = 4
HOPS_KEPT = 160
LENGTH = HOPS_KEPT * HOP
STRIDE = 3  # sums take every third sample, which estimates them as well at a third of the cost
RETENTION = math.exp(-1 / 20)  # of a leaky sum, at each hop


class History(Struct):
    bands: Annotated[Samples, 2 * LENGTH, BANDS]
    sums: Annotated[Samples, 2 * LENGTH, BANDS]  # of |bands| over the hop that ends at each instant
    leaky_sums: Annotated[Samples, 2 * LENGTH, BANDS]  # of those, a hop apart
    whole: Annotated[Samples, 2 * LENGTH]  # before the split into bands
    now: int  # the newest row; row `now + age` is `age` samples older


@kernel
def make_room_for_hop(history: History) -> None:
    history.now = (history.now + LENGTH - HOP) % LENGTH


@kernel
def past(history: History, age: int, band: int) -> float:
    return float(history.bands[history.now + age, band])


@kernel
def write(history: History, age: int, band: int, sample: float) -> None:
    row = history.now + age
    twin = row + LENGTH if row < LENGTH else row - LENGTH
    history.bands[row, band] = history.bands[twin, band] = sample


@kernel
def mirror_hop(history: History) -> None:
    """Copy the newest hop to its second place."""
    for group in range(HOP // QUAD):
        row = history.now + group * QUAD
        lanes.store(history.whole, row + LENGTH, lanes.load_quad(history.whole, row))
        lanes.store(history.bands, (row + LENGTH) * BANDS, lanes.load(history.bands, row * BANDS))


@kernel
def sum_magnitudes(history: History, newest_samples: int) -> None:
    for n in range(newest_samples):
        here = history.now + newest_samples - 1 - n
        total = lanes.fill_quad(0)
        for step in range(HOP // STRIDE):
            total += abs(lanes.load_quad(history.bands, (here + step * STRIDE) * BANDS))
        earlier = lanes.load_quad(history.leaky_sums, (here + HOP) * BANDS)
        leaky = total + earlier * lanes.fill_quad(RETENTION) + lanes.fill_quad(FLOOR)
        for row in (here, here + LENGTH if here < LENGTH else here - LENGTH):
            lanes.store(history.sums, row * BANDS, total)
            lanes.store(history.leaky_sums, row * BANDS, leaky)
