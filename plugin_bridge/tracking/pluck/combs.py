"""How badly each pair of combs, the hand's and the pickup's, fits a note's partials.

Either silences the partials that have a node where it is. Whatever is smooth across frequency,
such as the finger's softness or a tone control, is fitted away first.
"""

import math

import numpy as np

from plugin_bridge.dsp import dense
from plugin_bridge.dsp.kernel import Record, Samples, kernel, record
from plugin_bridge.tracking.pluck.partials import MOST

PLACES = 192  # along half the string. Place 0 stands for no comb at all
STEP = 0.5 / (PLACES - 1)  # as a share of the sounding length
HAND_NOTCH, PICKUP_NOTCH = 0.05, 0.14  # what is left in a notch; a pickup's is shallower
TILTS = 6
HALF_WEIGHT = 14.0  # the partial from which a real string's combs blur
ROWS = MOST + TILTS
TILT_STIFFNESS = (0.0, 0.25, 0.12, 0.25, 0.5, 0.5)  # how firmly each tilt is held near none

COMBS = record(
    ("hand_shapes", "f4", (ROWS, PLACES)),
    ("pickup_shapes", "f4", (ROWS, PLACES)),
    ("tilts", "f4", (TILTS, ROWS)),  # orthonormal under this note's weights
    ("weights", "f4", ROWS),
    ("heard", "f4", ROWS),
    ("hands", "f4", (ROWS, PLACES)),
    ("pickups", "f4", (ROWS, PLACES)),
    ("rest", "f4", (PLACES, ROWS)),
    ("shares", "f4", PLACES),
    ("misfits", "f4", (PLACES, PLACES)),  # by the hand's place, then the pickup's
    ("freedom", "f8"),  # how many partials are left to judge by
)


def configure(combs: Record) -> None:
    sines = np.sin(np.pi * np.outer(np.arange(1, MOST + 1), np.arange(PLACES) * STEP))
    for name, notch in (("hand_shapes", HAND_NOTCH), ("pickup_shapes", PICKUP_NOTCH)):
        depth = notch * np.minimum(1, np.arange(1, MOST + 1)[:, None] * np.arange(PLACES) * STEP)
        combs[name][:MOST, 1:] = np.log(np.hypot(sines, depth)[:, 1:])


@kernel
def _remove(vector: Samples, unit: Samples) -> None:
    share = 0.0
    for row in range(ROWS):
        share += vector[row] * unit[row]
    for row in range(ROWS):
        vector[row] -= share * unit[row]


@kernel
def _weigh(c: Record, partials: Record) -> None:
    c.freedom = -2.0
    for row in range(ROWS):
        is_heard = row < partials.count
        weight = partials.trust[row] / math.sqrt(1 + (row / HALF_WEIGHT) ** 2) if is_heard else 0.0
        khz, octaves = partials.hertz[row] / 3000 if is_heard else 0.0, math.log(row + 1)
        c.weights[row], c.freedom = weight, c.freedom + weight * weight
        c.heard[row] = weight * (partials.levels[row] + octaves) if is_heard else 0.0
        for tilt, shape in enumerate(
            (1.0, octaves, khz, khz * khz, math.cos(2.2 * khz), math.sin(2.2 * khz))
        ):
            c.tilts[tilt, row] = TILT_STIFFNESS[tilt] if row == MOST + tilt else weight * shape
    for tilt in range(TILTS):
        size = 1e-12
        for earlier in range(tilt):
            _remove(c.tilts[tilt], c.tilts[earlier])
        for row in range(ROWS):
            size += c.tilts[tilt, row] ** 2
        for row in range(ROWS):
            c.tilts[tilt, row] /= math.sqrt(size)
        _remove(c.heard, c.tilts[tilt])


@kernel
def _flatten(c: Record, shapes: Samples, out: Samples) -> None:
    for row in range(ROWS):
        for place in range(PLACES):
            out[row, place] = c.weights[row] * shapes[row, place]
    for tilt in range(TILTS):
        for place in range(PLACES):
            c.shares[place] = 0
        dense.add_product(c.shares, c.tilts[tilt], out)
        for row in range(ROWS):
            along = c.tilts[tilt, row]
            for place in range(PLACES):
                out[row, place] -= along * c.shares[place]


@kernel
def prepare(c: Record, partials: Record) -> None:
    _weigh(c, partials)
    _flatten(c, c.hand_shapes, c.hands)
    _flatten(c, c.pickup_shapes, c.pickups)


@kernel
def compare(c: Record) -> None:
    """|rest - pickup|², opened up so that the cross terms are one matrix product."""
    for place in range(PLACES):
        c.shares[place] = 0
    for row in range(ROWS):
        for place in range(PLACES):
            c.shares[place] += c.pickups[row, place] ** 2
    for hand in range(PLACES):
        size = np.float32(0)
        for row in range(ROWS):
            rest = c.heard[row] - c.hands[row, hand]
            c.rest[hand, row], size = -2 * rest, size + rest * rest
        for place in range(PLACES):
            c.misfits[hand, place] = size + c.shares[place]
    dense.add_products(c.misfits, c.rest, c.pickups, 0, PLACES, 0)
