"""What passes between the plugin's tracker and its other threads about the player's hand."""

from typing import Annotated

from plugin_bridge.dsp import native
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Flags, Ints, Struct
from plugin_bridge.engine import pipeline
from plugin_bridge.limits import MOST_STRINGS
from plugin_bridge.preset.learned_text import SIZE
from plugin_bridge.tracking.pluck.learned import Learned
from plugin_bridge.tracking.pluck.student import Student
from plugin_bridge.tracking.pluck.teaching import Teaching

NO_BUILD = -1  # a student that has it takes up what it is given, even if it once wrote that itself


class Hand(Struct):
    learned: Annotated[Flags, SIZE]  # a `Learned`, as the project is to store it
    # Asked by the host and the window:
    is_given: bool  # `learned` is to replace what the tracker knows
    starts_lesson: bool
    is_teaching: bool
    # Told by the tracker:
    has_learned: bool
    is_following: bool
    positions: int
    is_done: bool
    near_mm: float
    far_mm: float
    plucks: Annotated[Ints, MOST_STRINGS]  # from the lowest string
    nearest_mm: Annotated[Doubles, MOST_STRINGS]
    farthest_mm: Annotated[Doubles, MOST_STRINGS]
    is_heard: Annotated[Flags, MOST_STRINGS]


_hand_at, _learned_at = native.record_at(Hand), native.record_at(Learned)


@kernel
def _copy(source: Learned, target: Learned) -> None:
    old, new = (
        native.bytes_at(native.address(source), SIZE),
        native.bytes_at(native.address(target), SIZE),
    )
    for n in range(SIZE):
        new[n] = old[n]


@kernel
def _keep_learned(hand: Hand, student: Student, given: Learned) -> None:
    """The settings hold the newest, since they outlive a restart of the tracker."""
    stored = _learned_at(hand.learned.ctypes.data)
    if hand.is_given:
        _copy(stored, given)
        student.build, hand.is_given = NO_BUILD, False
    elif student.build != NO_BUILD and student.learned.stamp not in (0, given.stamp):
        _copy(student.learned, given)
    if stored.stamp != given.stamp:
        _copy(given, stored)


@kernel
def _tell_lesson(hand: Hand, lesson: Teaching) -> None:
    """Until a new lesson has begun, the tracker still holds the last."""
    has_begun = lesson.lessons == lesson.lessons_asked
    hand.is_done = has_begun and lesson.is_done
    hand.near_mm, hand.far_mm = has_begun * lesson.near_mm, has_begun * lesson.far_mm
    for n in range(MOST_STRINGS):
        hand.plucks[n], hand.is_heard[n] = (
            has_begun * lesson.plucks[n],
            has_begun * lesson.is_heard[n],
        )
        hand.nearest_mm[n] = has_begun * lesson.nearest_mm[n]
        hand.farthest_mm[n] = has_begun * lesson.farthest_mm[n]


def exchange(state_address: int, settings_address: int, hand_address: int) -> None:
    """For the audio thread, between blocks."""
    student, hand = pipeline.state_at(state_address).tracker.pluck.student, _hand_at(hand_address)
    _keep_learned(hand, student, pipeline.settings_at(settings_address).tracker.pluck.given)
    student.teaching.lessons_asked += hand.starts_lesson
    student.teaching.is_wanted, hand.starts_lesson = hand.is_teaching, False
    _tell_lesson(hand, student.teaching)
    hand.has_learned, hand.positions = student.learned.stamp != 0, student.learned.positions
    hand.is_following = student.is_following
