"""What the tracker has learned of the instrument, and the lesson in which a player teaches it.

Any thread may read here while the audio runs. One control thread at a time may teach and forget.
"""

from typing import NamedTuple

from plugin_bridge.dsp.records import blank, by_name
from plugin_bridge.engine.pipeline import PipelineState
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.pluck import learned
from plugin_bridge.tracking.pluck.teaching import Teaching

READINGS = 8  # a copy is torn only if the audio thread wrote during it


class StringHeard(NamedTuple):
    string: int  # 1 is the highest
    note: int
    plucks: int
    reach_mm: tuple[float, float] | None
    is_heard: bool  # often enough, and over enough of its length


class Lesson(NamedTuple):
    is_on: bool
    is_done: bool
    reach_mm: tuple[float, float] | None  # for `pluck.range_mm`
    strings: tuple[StringHeard, ...]  # from the lowest


class Status(NamedTuple):
    is_following: bool  # False while the hand cannot be told from the pickups
    position: int  # of the pickup switch, from 1 in the order of first hearing; 0 for a new one
    positions: int


def learned_text(state: PipelineState) -> str | None:
    """For `pickup.learned`. None if nothing is learned."""
    copy = blank(learned.Learned)
    for _ in range(READINGS):
        by_name(copy)[()] = by_name(state.tracker.pluck.student.learned)
        if copy.stamp and learned.is_whole(copy):
            return learned.to_text(copy)
    return None


def teach(state: PipelineState, on: bool) -> None:
    """A lesson starts with nothing heard. It goes on, done or not, until it is switched off."""
    teaching = state.tracker.pluck.student.teaching
    teaching.lessons_asked += on
    teaching.is_wanted = on


def forget(state: PipelineState) -> None:
    state.tracker.pluck.student.teaching.forgets_asked += 1


def _span(near_mm: float, far_mm: float) -> tuple[float, float] | None:
    return (float(round(near_mm)), float(round(far_mm))) if far_mm else None


def lesson(state: PipelineState, preset: Preset) -> Lesson:
    """The one that is on, or else the last."""
    own, tuning = state.tracker.pluck.student.teaching, sorted(preset.instrument.tuning)
    is_on, own = bool(own.is_wanted), own if own.lessons_asked == own.lessons else blank(Teaching)
    strings = tuple(
        StringHeard(
            len(tuning) - n,
            note,
            int(own.plucks[n]),
            _span(own.nearest_mm[n], own.farthest_mm[n]),
            bool(own.is_heard[n]),
        )
        for n, note in enumerate(tuning)
    )
    return Lesson(is_on, bool(own.is_done), _span(own.near_mm, own.far_mm), strings)


def status(state: PipelineState) -> Status:
    student = state.tracker.pluck.student
    return Status(bool(student.is_following), int(student.position), int(student.learned.positions))
