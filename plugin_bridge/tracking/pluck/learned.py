"""What has been learned of an instrument, in the form in which it is stored."""

from typing import Annotated

import numpy as np

from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.records import Flags, Ints, Shorts, Struct, blank, by_name
from plugin_bridge.limits import MOST_STRINGS
from plugin_bridge.preset import learned_text
from plugin_bridge.tracking.pluck.curves import KNOTS, POSITIONS

LEVEL_STEPS, LEVEL_ZERO = 20.0, 160  # a curve's level in nepers, as a byte
STIFFNESS_STEPS = 1000.0


class Learned(Struct):
    stamp: int  # a checksum of the rest, or 0 if nothing is learned
    format: int
    build: int  # see Neck
    positions: int
    latest: int  # the position that was last in use, from 1
    last_used: Annotated[Ints, POSITIONS]  # the greater, the later
    layouts: Annotated[Shorts, POSITIONS]  # that each began from
    stiffnesses: Annotated[Shorts, MOST_STRINGS]  # as in Fingering
    spreads: Annotated[Shorts, MOST_STRINGS]
    curves: Annotated[Flags, POSITIONS, KNOTS]


@setting
def checksum(learned: Learned) -> int:
    total = learned.format + 3 * learned.build + 1009 * learned.positions + 10_007 * learned.latest
    for n in range(MOST_STRINGS):
        total = (
            31 * total + int(learned.stiffnesses[n]) + 7 * int(learned.spreads[n])
        ) & 0xFFFFFFFFFFFF
    for n in range(POSITIONS):
        total = (
            31 * total + int(learned.last_used[n]) + 7 * int(learned.layouts[n])
        ) & 0xFFFFFFFFFFFF
        for knot in range(KNOTS):
            total = (31 * total + int(learned.curves[n, knot])) & 0xFFFFFFFFFFFF
    return int(total + 1)


@setting
def is_whole(learned: Learned) -> bool:
    """False for a copy that was made while it changed, for one that is damaged, and for none."""
    is_legal = learned.format == learned_text.FORMAT and 0 <= learned.latest <= learned.positions
    return bool(is_legal and learned.positions <= POSITIONS and learned.stamp == checksum(learned))


@kernel
def take(learned: Learned, given: Learned, is_wanted: bool) -> None:
    """Leaves nothing learned, unless `given` is wanted and whole."""
    kept = int(is_wanted and is_whole(given))
    learned.stamp, learned.format, learned.build = kept * given.stamp, given.format, given.build
    learned.positions, learned.latest = kept * given.positions, kept * given.latest
    for n in range(MOST_STRINGS):
        learned.stiffnesses[n], learned.spreads[n] = given.stiffnesses[n], given.spreads[n]
    for n in range(POSITIONS):
        learned.last_used[n], learned.layouts[n] = kept * given.last_used[n], given.layouts[n]
        for knot in range(KNOTS):
            learned.curves[n, knot] = given.curves[n, knot]


def to_text(learned: Learned) -> str:
    return learned_text.pack(by_name(learned).tobytes())


def from_text(text: str | None) -> Learned:
    learned = blank(Learned)
    if text:
        by_name(learned)[()] = np.frombuffer(learned_text.unpack(text), by_name(learned).dtype)[0]
    return learned
