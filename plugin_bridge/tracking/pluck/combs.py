"""How badly each pair of combs, the hand's and the pickup's, fits a note's partials.

Either silences the partials that have a node where it is. Whatever is smooth across frequency,
such as the finger's softness or a tone control, is fitted away first.
"""

import math
from typing import Annotated

import numpy as np

from plugin_bridge.dsp import dense
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.tracking.pluck.partials import MOST, Partials

PLACES = 192  # along half the string. Place 0 stands for no comb at all
STEP = 0.5 / (PLACES - 1)  # as a share of the sounding length
HAND_NOTCH, PICKUP_NOTCH = 0.05, 0.14  # what is left in a notch; a pickup's is shallower
TILTS = 6
HALF_WEIGHT = 14.0  # the partial from which a real string's combs blur
ROWS = MOST + TILTS
TILT_STIFFNESS = (0.0, 0.25, 0.12, 0.25, 0.5, 0.5)  # how firmly each tilt is held near none


class Combs(Struct):
    hand_shapes: Annotated[Samples, ROWS, PLACES]
    pickup_shapes: Annotated[Samples, ROWS, PLACES]
    tilts: Annotated[Samples, TILTS, ROWS]  # orthonormal under this note's weights
    weights: Annotated[Samples, ROWS]
    heard: Annotated[Samples, ROWS]
    hands: Annotated[Samples, ROWS, PLACES]
    pickups: Annotated[Samples, ROWS, PLACES]
    rest: Annotated[Samples, PLACES, ROWS]
    shares: Annotated[Samples, PLACES]
    misfits: Annotated[Samples, PLACES, PLACES]  # by the hand's place, then the pickup's
    freedom: float  # how many partials are left to judge by


def configure(combs: Combs) -> None:
    sines = np.sin(np.pi * np.outer(np.arange(1, MOST + 1), np.arange(PLACES) * STEP))
    for shapes, notch in ((combs.hand_shapes, HAND_NOTCH), (combs.pickup_shapes, PICKUP_NOTCH)):
        depth = notch * np.minimum(1, np.arange(1, MOST + 1)[:, None] * np.arange(PLACES) * STEP)
        shapes[:MOST, 1:] = np.log(np.hypot(sines, depth)[:, 1:])


@kernel
def _remove(vector: Samples, unit: Samples) -> None:
    share = 0.0
    for row in range(ROWS):
        share += vector[row] * unit[row]
    for row in range(ROWS):
        vector[row] -= share * unit[row]


@kernel
def _weigh(combs: Combs, partials: Partials) -> None:
    combs.freedom = -2.0
    for row in range(ROWS):
        is_heard = row < partials.count
        weight = partials.trust[row] / math.sqrt(1 + (row / HALF_WEIGHT) ** 2) if is_heard else 0.0
        khz, octaves = partials.hertz[row] / 3000 if is_heard else 0.0, math.log(row + 1)
        combs.weights[row], combs.freedom = weight, combs.freedom + weight * weight
        combs.heard[row] = weight * (partials.levels[row] + octaves) if is_heard else 0.0
        for tilt, shape in enumerate(
            (1.0, octaves, khz, khz * khz, math.cos(2.2 * khz), math.sin(2.2 * khz))
        ):
            combs.tilts[tilt, row] = TILT_STIFFNESS[tilt] if row == MOST + tilt else weight * shape
    for tilt in range(TILTS):
        size = 1e-12
        for earlier in range(tilt):
            _remove(combs.tilts[tilt], combs.tilts[earlier])
        for row in range(ROWS):
            size += combs.tilts[tilt, row] ** 2
        for row in range(ROWS):
            combs.tilts[tilt, row] /= math.sqrt(size)
        _remove(combs.heard, combs.tilts[tilt])


@kernel
def _flatten(combs: Combs, shapes: Samples, out: Samples) -> None:
    for row in range(ROWS):
        for place in range(PLACES):
            out[row, place] = combs.weights[row] * shapes[row, place]
    for tilt in range(TILTS):
        for place in range(PLACES):
            combs.shares[place] = 0
        dense.add_product(combs.shares, combs.tilts[tilt], out)
        for row in range(ROWS):
            along = combs.tilts[tilt, row]
            for place in range(PLACES):
                out[row, place] -= along * combs.shares[place]


@kernel
def prepare(combs: Combs, partials: Partials) -> None:
    _weigh(combs, partials)
    _flatten(combs, combs.hand_shapes, combs.hands)
    _flatten(combs, combs.pickup_shapes, combs.pickups)


@kernel
def compare(combs: Combs) -> None:
    """|rest - pickup|², opened up so that the cross terms are one matrix product."""
    for place in range(PLACES):
        combs.shares[place] = 0
    for row in range(ROWS):
        for place in range(PLACES):
            combs.shares[place] += combs.pickups[row, place] ** 2
    for hand in range(PLACES):
        size = np.float32(0)
        for row in range(ROWS):
            rest = combs.heard[row] - combs.hands[row, hand]
            combs.rest[hand, row], size = -2 * rest, size + rest * rest
        for place in range(PLACES):
            combs.misfits[hand, place] = size + combs.shares[place]
    dense.add_products(combs.misfits, combs.rest, combs.pickups, 0, PLACES, 0)
