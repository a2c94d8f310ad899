"""Takes one measured note through its trial and its lesson, in steps that each fit into a hop.

Two learners hear every note. One is in charge. The other keeps starting afresh, and takes over
when it explains the last few notes far better: then the pickup switch has been moved.
"""

from collections.abc import Sequence
from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Ints, Struct
from plugin_bridge.limits import MOST_STRINGS
from plugin_bridge.tracking.pluck import fit, learned, learner, positions, teaching
from plugin_bridge.tracking.pluck.curves import NO_COIL, Tables
from plugin_bridge.tracking.pluck.learned import Learned
from plugin_bridge.tracking.pluck.learner import MOST_TRIED, Learner, Trial
from plugin_bridge.tracking.pluck.neck import STEP, Neck
from plugin_bridge.tracking.pluck.partials import Partials
from plugin_bridge.tracking.pluck.teaching import Teaching

IDLE, STARTING, OPENING, TRYING = range(4)
CORRECTING = TRYING + MOST_TRIED
CLOSING = CORRECTING + MOST_TRIED
# The rival's lead, as a cost: at which it starts afresh, and at which it takes over.
BEATEN, WINNING = -10.0, 26.0
MOST_GAIN = 10.0  # from one note, which may just be odd
LONGEST_RIVALRY = 16  # plucks
STAMPS = 64


class Verdict(Struct):
    string: int  # an index of open_notes
    string_costs: Annotated[Doubles, MOST_STRINGS]  # over the likeliest string's
    mm: float
    sureness: float
    confidence: float  # the same, but 0 while the hand cannot be told from the pickups


class Student(Struct):
    tables: Tables
    learners: Annotated[Sequence[Learner], 2]
    trial: Trial
    verdict: Verdict
    learned: Learned
    teaching: Teaching
    stamps: Annotated[Ints, STAMPS]  # of what it has lately learned, which may be handed back to it
    stamped: int
    given_stamp: int
    build: int
    in_charge: int
    is_rivals_turn: bool
    has_rival: bool
    step: int
    cost: float  # of this note, to the learner in charge
    lead: float
    is_following: bool  # these three are for other threads to read
    position: int
    layout: int


@kernel
def _show(student: Student) -> None:
    own = student.learners[student.in_charge]
    student.is_following, student.position = own.is_following, own.position
    student.layout = positions.layout_of(own, student.learned) if own.is_following else NO_COIL


@kernel
def attend(student: Student, neck: Neck, given: Learned) -> None:
    """Between notes, takes up a change of instrument and the player's requests."""
    lesson, known = student.teaching, student.learned
    is_other = student.build != neck.build
    if given.stamp != student.given_stamp:
        is_own = False
        for n in range(min(STAMPS, student.stamped)):
            is_own |= student.stamps[n] == given.stamp
        student.given_stamp, is_other = given.stamp, is_other or not is_own
    forgets, starts = lesson.forgets != lesson.forgets_asked, lesson.lessons != lesson.lessons_asked
    lesson.is_on = lesson.is_wanted
    if is_other or forgets:
        learned.take(known, given, given.build == neck.build and not forgets)
        student.build, student.stamped, lesson.forgets = neck.build, 0, lesson.forgets_asked
    if is_other or forgets or starts:
        own, expected = student.learners[student.in_charge], 0 if lesson.is_on else known.latest
        teaching.clear(lesson)
        positions.restart(own, student.tables, neck, known, expected)
        student.has_rival, student.lead, lesson.lessons = False, 0.0, lesson.lessons_asked
        _show(student)


@kernel
def guess_string(student: Student, neck: Neck, heard: Partials) -> int:
    return learner.likeliest_string(student.learners[student.in_charge], neck, heard)


@kernel
def _weigh_rival(student: Student, rival: Learner) -> None:
    student.lead += min(MOST_GAIN, student.cost - student.trial.cost)
    has_won = student.lead > WINNING
    if has_won:
        student.in_charge = 1 - student.in_charge
    if has_won or student.lead < BEATEN or rival.plucks >= LONGEST_RIVALRY:
        student.has_rival, student.lead = False, 0.0


@kernel
def _close(student: Student, neck: Neck, note: int) -> None:
    is_last = True
    if student.is_rivals_turn:
        _weigh_rival(student, student.learners[1 - student.in_charge])
    elif student.teaching.is_on:
        teaching.hear(student.teaching, student.learners[student.in_charge], neck, note)
    else:
        student.cost, is_last = student.trial.cost, False
    own = student.learners[student.in_charge]
    if is_last and own.plucks >= positions.SETTLED and student.lead <= 0:
        positions.remember(student.learned, own, neck)
        student.stamps[student.stamped % STAMPS] = student.learned.stamp
        student.stamped += 1
    _show(student)
    student.step, student.is_rivals_turn = IDLE if is_last else STARTING, not is_last


@kernel
def _give_verdict(student: Student, own: Learner, neck: Neck) -> None:
    trial, verdict = student.trial, student.verdict
    verdict.string, verdict.mm = trial.fits[trial.choice].string, trial.place * STEP * neck.scale_mm
    verdict.sureness, verdict.confidence = trial.sureness, trial.sureness * own.is_following
    learner.rate_strings(trial, verdict.string_costs)


@kernel
def work(student: Student, neck: Neck, heard: Partials) -> bool:
    """One step, of those from OPENING to IDLE. True if it has left this note's verdict."""
    own = student.learners[student.in_charge ^ student.is_rivals_turn]
    trial, tables, step = student.trial, student.tables, student.step
    student.step += 1
    if step == STARTING:
        if not student.has_rival:
            positions.restart(own, tables, neck, student.learned, 0)
        student.has_rival = True
    elif step == OPENING:
        positions.set_priors(own, tables, neck)
        fit.prepare(trial.bench, heard)
        only = teaching.string_of(student.teaching, neck, heard.note)
        learner.open_trial(trial, own, neck, heard, only)
    elif step < CORRECTING:
        learner.try_string(trial, own, tables, neck, heard, step - TRYING)
        if step + 1 == TRYING + trial.tried:
            learner.decide(trial, heard)
            learner.take_sides(trial, own, neck, heard)
            if heard.is_plucked:
                positions.review(own, tables, neck)
            student.step = CORRECTING if heard.is_plucked else IDLE
            if not student.is_rivals_turn:
                _give_verdict(student, own, neck)
                return True
    elif step < CLOSING:
        learner.correct_curves(trial, own, step - CORRECTING)
        student.step = CLOSING if step + 1 == CORRECTING + trial.tried else step + 1
    else:
        learner.narrow(trial, own, tables)
        _close(student, neck, heard.note)
    return False
