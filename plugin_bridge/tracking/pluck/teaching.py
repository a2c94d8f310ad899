"""A lesson, in which the player plucks each open string from the bridge to the neck."""

from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Flags, Ints, Struct
from plugin_bridge.limits import MOST_STRINGS
from plugin_bridge.tracking.pluck.learner import KEPT, SURE, Learner
from plugin_bridge.tracking.pluck.neck import STEP, Neck

NO_STRING = -1
FEWEST_PLUCKS = 4  # on each string,
NARROWEST = 0.08  # over this share of the scale: 5 cm on a guitar


class Teaching(Struct):
    is_wanted: bool  # these three are written by one control thread, and the rest by the kernel
    lessons_asked: int
    forgets_asked: int
    lessons: int
    forgets: int
    is_on: bool
    is_done: bool
    near_mm: float  # the player's reach, or 0
    far_mm: float
    plucks: Annotated[Ints, MOST_STRINGS]  # from the lowest string
    nearest_mm: Annotated[Doubles, MOST_STRINGS]
    farthest_mm: Annotated[Doubles, MOST_STRINGS]
    is_heard: Annotated[Flags, MOST_STRINGS]
    strings: Annotated[Ints, KEPT]  # of the plucks that the learner keeps


@kernel
def clear(teaching: Teaching) -> None:
    teaching.is_done, teaching.near_mm, teaching.far_mm = False, 0.0, 0.0
    for n in range(MOST_STRINGS):
        teaching.plucks[n] = teaching.is_heard[n] = 0
        teaching.nearest_mm[n] = teaching.farthest_mm[n] = 0.0


@kernel
def string_of(teaching: Teaching, neck: Neck, note: int) -> int:
    """In a lesson, a note that an open string can play was played on it."""
    found = NO_STRING
    for string in range(neck.strings if teaching.is_on else 0):
        found = string if neck.open_notes[string] == note else found
    return found


@kernel
def _middle(teaching: Teaching, ends_mm: Doubles, rank: int) -> float:
    """Of the strings that are heard. A misread pluck, or a string half done, does not move it."""
    found = 0.0
    for string in range(MOST_STRINGS):
        nearer = 0
        for other in range(MOST_STRINGS):
            nearer += int(teaching.is_heard[other] > 0 and ends_mm[other] < ends_mm[string])
        if teaching.is_heard[string] and nearer <= rank:
            found = max(found, ends_mm[string])
    return found


@kernel
def hear(teaching: Teaching, own: Learner, neck: Neck, note: int) -> None:
    """All the lesson's plucks are placed again, since a better guess may have taken the lead."""
    played = teaching.strings[(own.plucks - 1) % KEPT] = string_of(teaching, neck, note)
    heard = 0
    for string in range(neck.strings):
        teaching.plucks[string] += string == played
        nearest, farthest = 1.0, 0.0
        for row in range(min(KEPT, own.plucks) if own.is_following else 0):
            at = own.places[row, own.best] * STEP
            if teaching.strings[row] == string and own.surenesses[row] > SURE and at:
                nearest, farthest = min(nearest, at), max(farthest, at)
        if farthest:
            teaching.nearest_mm[string] = nearest * neck.scale_mm
            teaching.farthest_mm[string] = farthest * neck.scale_mm
            is_wide = farthest - nearest >= NARROWEST
            teaching.is_heard[string] = is_wide and teaching.plucks[string] >= FEWEST_PLUCKS
        heard += teaching.is_heard[string]
    teaching.near_mm = _middle(teaching, teaching.nearest_mm, (heard - 1) // 2)
    teaching.far_mm = _middle(teaching, teaching.farthest_mm, heard // 2)
    teaching.is_done = heard == neck.strings
