"""Tells a bend or a vibrato from a string that is settling, beating or a little out of tune.

A hard pluck starts sharp and sinks. So a note stays unbent until its pitch rises, or falls
below both where it started and where it belongs. From then on a clean note is followed exactly.
Another string or a rattle makes the readings flutter, so a rough note is followed calmly.
"""

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct
from plugin_bridge.tracking.note import flutter
from plugin_bridge.tracking.note.flutter import Flutter

SETTLING_HOPS = 40
YOUNG_HOPS = 250
YOUNG_MOVE, MOVE, ROUGH_MOVE = 0.12, 0.05, 0.03  # in semitones; the last is added to either
LEAST_FALL = 0.16  # a string sinks as it fades
FLUTTER_LEFT = 0.15  # the share of a flutter that gets through the smoothing
FLUTTERING, SHAKING = 0.08, 0.33  # from these depths on, it is smoothed twice and three times
CLEAN, ROUGH = 0.002, 0.01  # by how much one period is unlike the last
# The rest apply at each reading.
YOUNG_DRIFT = 0.001  # so that a waver in the attack is forgotten
CATCH_UP = 0.75  # what is left of the step to the true pitch
SMOOTHING = 0.12
ROUGHNESS_KEPT = 0.95


class Bend(Struct):
    is_bent: bool
    is_watched: bool
    roughness: float
    smooth: float
    calm: float  # smoothed twice
    calmest: float
    flutter: Flutter
    lowest: float
    rest: float
    held_back: float


@kernel
def begin(bend: Bend, is_bent: bool) -> None:
    bend.is_bent, bend.is_watched, bend.held_back, bend.roughness = is_bent, False, 0.0, 0.0


@kernel
def _has_moved(bend: Bend, offset: float, note_age: int, rough_share: float) -> bool:
    if note_age < SETTLING_HOPS:
        bend.lowest, bend.rest = offset, min(offset, 0.0)
    bend.lowest = min(bend.lowest + YOUNG_DRIFT * (note_age < YOUNG_HOPS), offset)
    move = (YOUNG_MOVE if note_age < YOUNG_HOPS else MOVE) + rough_share * ROUGH_MOVE
    move += FLUTTER_LEFT * bend.flutter.depth
    return bool(offset > bend.lowest + move or offset < bend.rest - max(LEAST_FALL, 2 * move))


@kernel
def shape(bend: Bend, measured: float, present: float, likeness: float, note_age: int) -> float:
    """The bend to send, from the offset as measured and as carried forward to the present."""
    if not bend.is_watched:
        bend.is_watched, bend.smooth, bend.calm, bend.calmest = True, measured, measured, measured
        bend.lowest, bend.rest = measured, min(measured, 0.0)
        flutter.begin(bend.flutter, measured)
    flutter.hear(bend.flutter, measured)
    bend.smooth += SMOOTHING * (measured - bend.smooth)
    bend.calm += SMOOTHING * (bend.smooth - bend.calm)
    bend.calmest += SMOOTHING * (bend.calm - bend.calmest)
    bend.roughness = max(1 - likeness, ROUGHNESS_KEPT * bend.roughness)
    rough_share = min(1.0, max(0.0, (bend.roughness - CLEAN) / (ROUGH - CLEAN)))
    calm_share = min(1.0, max(rough_share, bend.flutter.depth / FLUTTERING))
    calm = bend.calm + min(1.0, bend.flutter.depth / SHAKING) * (bend.calmest - bend.calm)
    offset = present + calm_share * (calm - present)
    if not bend.is_bent:
        watched = bend.smooth + calm_share * (calm - bend.smooth)
        if not _has_moved(bend, watched, note_age, rough_share):
            return 0.0
        bend.is_bent, bend.held_back = True, offset
    bend.held_back *= CATCH_UP
    return float(offset - bend.held_back)
