"""What an instrument does to every note, as one curve, and the curves that are likely at first.

Any mix of coils weakens a partial by its wavelength alone, whatever the string and fret. So the
first knots of a curve run along the partial's number times the neck's `stretch`. The last ones
run along hertz, for the electronics. Levels are natural logarithms.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import Annotated

import numpy as np

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Samples, Struct
from plugin_bridge.tracking.pluck.neck import PLACES, STEP
from plugin_bridge.tracking.pluck.partials import MOST

WAVE_KNOTS, TONE_KNOTS = 224, 16
KNOTS = WAVE_KNOTS + TONE_KNOTS
KNOTS_PER_PARTIAL = 3  # of an open string
GUESSES = 240
POSITIONS = 5  # of the pickup switch. Each has a guess, after those of the layouts
LAYOUTS = GUESSES - POSITIONS
NO_COIL = 0  # the layout of a piezo or a microphone
HAND_NOTCH, PICKUP_NOTCH = 0.08, 0.14  # what is left in a notch; a pickup's is shallower
NOTCH_BLUR, PICKUP_BLUR = 0.05, 0.08  # for each partial
HALF_HUMBUCKER = 0.014  # from its centre to either coil
TWO_PICKUPS_COST = 1.5
# How far a real curve strays from its layout: in nepers, and over how many partials.
RIPPLE, RIPPLE_WIDTH, GRAIN, GRAIN_WIDTH, SWELL, SWELL_WIDTH = 0.35, 1.2, 0.15, 0.35, 0.3, 6.0
TONE, TONE_WIDTH = 0.5, 2.0  # the same for the electronics, in knots


class Tables(Struct):
    layouts: Annotated[Samples, KNOTS, GUESSES]
    covariance: Annotated[Samples, KNOTS, KNOTS]
    hands: Annotated[Samples, MOST, PLACES]  # by the hand's share of the sounding length
    nears: Annotated[Doubles, GUESSES]  # each layout's pickups. One pickup is both
    fars: Annotated[Doubles, GUESSES]
    halves: Annotated[Doubles, GUESSES]  # of a pickup's width, or 0 for a single coil
    costs: Annotated[Doubles, GUESSES]


@kernel
def tone_knot(hz: float) -> float:
    return min(TONE_KNOTS - 1.001, 3.3 * math.log2(1 + hz / 400))


def _layouts() -> Iterator[tuple[float, float, float]]:
    """The nearer and the farther pickup, and half the width of each."""
    yield from ((at, at, 0.0) for at in np.arange(0.03, 0.305, 0.005))
    yield from ((at, at, HALF_HUMBUCKER) for at in np.arange(0.05, 0.295, 0.0075))
    for near, far in product(np.arange(0.05, 0.175, 0.012), np.arange(0.125, 0.28, 0.012)):
        if far - near > 0.055 and (near < 0.12 or far > 0.21):
            yield near, far, 0.0
            if near < 0.1 and far > 0.16:
                yield near, far, HALF_HUMBUCKER


def _notched(sines: Doubles, turns: Doubles, notch: Doubles | float) -> Doubles:
    return np.asarray(np.log(np.hypot(sines, notch * np.minimum(1, turns + 0.02))))


def _bell(knots: int, width: float) -> Doubles:
    return np.asarray(np.exp(-0.5 * (np.subtract.outer(range(knots), range(knots)) / width) ** 2))


def coils_of(tables: Tables, layout: int) -> list[float]:
    """From the bridge, as shares of the scale."""
    pickups, half = (tables.nears[layout], tables.fars[layout]), tables.halves[layout]
    return sorted({float(at + side) for at in pickups for side in (-half, half) if at})


def configure(tables: Tables) -> None:
    waves, numbers = np.arange(WAVE_KNOTS) / KNOTS_PER_PARTIAL, np.arange(1, MOST + 1)[:, None]
    shallows = PICKUP_NOTCH * np.hypot(1, PICKUP_BLUR * waves)
    tables.costs[:LAYOUTS], tables.costs[NO_COIL] = math.inf, 0
    for n, (near, far, half) in enumerate(_layouts(), NO_COIL + 1):
        coils = np.array([near - half, near + half, far - half, far + half])
        sines = np.sin(np.pi * np.outer(coils, waves)).mean(0)
        tables.layouts[:WAVE_KNOTS, n] = _notched(sines, waves * coils.mean(), shallows)
        tables.nears[n], tables.fars[n], tables.halves[n] = near, far, half
        tables.costs[n] = TWO_PICKUPS_COST * (near != far)
    turns = numbers * np.arange(PLACES) * STEP
    notches = HAND_NOTCH * np.hypot(1, NOTCH_BLUR * numbers)
    tables.hands[:] = _notched(np.sin(np.pi * turns), turns, notches)
    for size, width in ((RIPPLE, RIPPLE_WIDTH), (GRAIN, GRAIN_WIDTH), (SWELL, SWELL_WIDTH)):
        bell = _bell(WAVE_KNOTS, width * KNOTS_PER_PARTIAL)
        tables.covariance[:WAVE_KNOTS, :WAVE_KNOTS] += size**2 * bell
    tables.covariance[WAVE_KNOTS:, WAVE_KNOTS:] = TONE**2 * _bell(TONE_KNOTS, TONE_WIDTH)
    tables.covariance[tables.covariance < 1e-9] = 0  # denormal numbers are slow
