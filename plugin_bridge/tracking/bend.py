"""Tells a bend or a vibrato from a string that is merely settling or a little out of tune.

A hard pluck starts sharp and sinks. So a note stays unbent until its pitch rises, or falls
below both where it started and where it belongs. From then on it is followed exactly.
"""

from plugin_bridge.dsp.kernel import Record, kernel, record

SETTLING_HOPS = 40
YOUNG_HOPS = 250
YOUNG_MOVE, MOVE = 0.16, 0.07  # in semitones; a fresh note wavers more by itself
CATCH_UP = 0.75  # what is left, at each reading, of the step to the true pitch
SMOOTHING = 0.25

BEND = record(
    ("is_bent", "?"),
    ("is_watched", "?"),
    ("smooth", "f8"),
    ("lowest", "f8"),
    ("rest", "f8"),
    ("held_back", "f8"),
)


@kernel
def begin(bend: Record, is_bent: bool) -> None:
    bend.is_bent, bend.is_watched, bend.held_back = is_bent, False, 0.0


@kernel
def _has_moved(bend: Record, offset: float, note_age: int) -> bool:
    if not bend.is_watched or note_age < SETTLING_HOPS:
        bend.is_watched, bend.smooth, bend.lowest = True, offset, offset
        bend.rest = min(offset, 0.0)
    bend.smooth += SMOOTHING * (offset - bend.smooth)
    bend.lowest = min(bend.lowest, bend.smooth)
    move = YOUNG_MOVE if note_age < YOUNG_HOPS else MOVE
    return bool(bend.smooth > bend.lowest + move or bend.smooth < bend.rest - 2 * move)


@kernel
def shape(bend: Record, measured: float, present: float, note_age: int) -> float:
    """The bend to send, from the offset as measured and as carried forward to the present."""
    if not bend.is_bent:
        if not _has_moved(bend, measured, note_age):
            return 0.0
        bend.is_bent, bend.held_back = True, present
    bend.held_back *= CATCH_UP
    return float(present - bend.held_back)
