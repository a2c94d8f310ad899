"""Measures how far a note's pitch swings faster than any hand could move it.

Another string that rings on beats against the note. Each period is then still much like the last,
but the readings swing at the difference between the two strings' partials.
"""

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct

TURN = 0.04  # in semitones: a reading that goes back by so much has turned
# The rest count in readings.
QUICKEST_HAND = 17  # from turn to turn: 15 Hz, twice a fast vibrato
GROWTH = 0.08  # at each swing, so that one misreading is soon forgotten
KEPT = 0.99


class Flutter(Struct):
    depth: float  # in semitones
    way: int  # 1 while it rises, and -1 while it falls
    turned_at: float
    farthest: float
    since_turn: int
    since_farthest: int


@kernel
def begin(flutter: Flutter, reading: float) -> None:
    flutter.depth, flutter.way, flutter.turned_at, flutter.farthest = 0.0, 1, reading, reading
    flutter.since_turn, flutter.since_farthest = 2 * QUICKEST_HAND, 0


@kernel
def hear(flutter: Flutter, reading: float) -> None:
    flutter.since_turn, flutter.since_farthest = flutter.since_turn + 1, flutter.since_farthest + 1
    further = flutter.way * (reading - flutter.farthest)
    if further > 0:
        flutter.farthest, flutter.since_farthest = reading, 0
    elif further < -TURN:
        if flutter.since_turn - flutter.since_farthest < QUICKEST_HAND:
            swing = abs(flutter.farthest - flutter.turned_at)
            flutter.depth = max(flutter.depth, min(swing, flutter.depth + GROWTH))
        flutter.turned_at, flutter.farthest, flutter.way = flutter.farthest, reading, -flutter.way
        flutter.since_turn, flutter.since_farthest = flutter.since_farthest, 0
    flutter.depth *= KEPT
