"""What the memory is shown of the judge's note. Changing a figure means training it again.

It sees the judge's chances and evidence, but none of its layers, so any judge's weights will do.
"""

import math
from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.clock import HOP, SEMITONES, period_of
from plugin_bridge.tracking.judge import candidate
from plugin_bridge.tracking.judge.candidate import Judge
from plugin_bridge.tracking.judge.evidence import MOMENT_FIGURES, NOTE_FIGURES
from plugin_bridge.tracking.judge.network import FRESH, STALE
from plugin_bridge.tracking.listener import Listener
from plugin_bridge.tracking.listening import levels
from plugin_bridge.tracking.listening.levels import BRIGHT, WHOLE
from plugin_bridge.tracking.memory import scales
from plugin_bridge.tracking.memory.frame import STAGES, Frame
from plugin_bridge.tracking.memory.network import LOOK_FIGURES
from plugin_bridge.tracking.note import voice
from plugin_bridge.tracking.note.voice import Voice
from plugin_bridge.tracking.onset import attack
from plugin_bridge.tracking.playing_range import PlayingRange

RIVALS = (-12, -1, 1, 12)
INTERVALS = (-12, -2, -1, 0, 1, 2, 12)  # from the last note
OPEN_STRINGS = (0, 5, 10, 15, 19, 24)  # over the lowest, in the usual tunings
CHANCES_AT = NOTE_FIGURES + MOMENT_FIGURES
RELATIONS_AT, LEVELS_AT, TUNING_AT = CHANCES_AT + 14, CHANCES_AT + 38, CHANCES_AT + 48


class Look(Struct):
    figures: Annotated[Samples, LOOK_FIGURES]
    count: int
    # The rest are of the last look.
    attack_count: int
    hop: int
    note: int
    odds: float
    named_since: int  # the hop from which the judge has named that note


@kernel
def _describe_chances(look: Look, judge: Judge, listener: Listener, notes: PlayingRange) -> None:
    out, note, now = look.figures[CHANCES_AT:], judge.note, listener.hops
    chance, kinds = candidate.chance_of(judge, note, notes), judge.network.chances
    out[0] = scales.odds(chance, 1 - chance)
    out[1] = scales.odds(chance, judge.any_chance - chance)
    out[2] = scales.odds(judge.any_chance, 1 - judge.any_chance)
    out[3] = scales.odds(
        kinds[note - LOWEST_NOTE, FRESH] * 1.0, kinds[note - LOWEST_NOTE, STALE] * 1.0
    )
    out[4] = 2 * chance - 1
    for n, interval in enumerate(RIVALS):
        out[5 + n] = 1 + scales.odds(candidate.chance_of(judge, note + interval, notes), chance)
    is_first = listener.attack.count != look.attack_count
    is_same = note == look.note and now - look.hop < attack.SETTLED_HOPS
    look.named_since = look.named_since if is_same else now
    out[9], out[10] = is_first, is_same
    out[11], out[12] = look.odds if is_same else -1.0, scales.time(8 * (now - look.hop))
    out[13] = scales.time(4 * (now - look.named_since))
    look.attack_count, look.hop, look.note, look.odds = listener.attack.count, now, note, out[0]


@kernel
def _describe_relations(
    out: Samples, note: int, frame: Frame, listener: Listener, current: Voice, lowest: int
) -> None:
    opened, step = listener.attack, note - current.named
    for n, interval in enumerate(INTERVALS):
        out[n] = step == interval
    out[7], out[8] = scales.within(step / 8, 2.0), min(2.0, abs(step) / 8)
    out[9] = note == voice.heard_note(current)
    out[10] = scales.within(note - current.follower.pitch, 1.5)
    out[11], out[12] = current.is_sounding, current.bend.is_bent
    out[13], out[14] = scales.time(current.age), min(2.0, current.age / 60) - 1
    out[15] = scales.time(current.age - opened.age)
    out[16] = opened.count == current.attack_count
    for n in range(3):
        row = min(SEMITONES - 1, max(0, note + n - 1 - LOWEST_NOTE))
        out[17 + n] = math.sqrt(frame.familiarity[row])
    out[20] = note - lowest in OPEN_STRINGS
    out[21] = scales.height(note * 1.0)
    out[22] = scales.time(4 * opened.age)
    out[23] = min(4.0, opened.age * HOP / period_of(note * 1.0)) - 2


@kernel
def _describe_levels(
    out: Samples, note: int, frame: Frame, listener: Listener, current: Voice
) -> None:
    opened, recent, span = listener.attack, listener.levels, int(period_of(note * 1.0) / HOP) + 2
    level = levels.peak(recent, WHOLE, 0, span)
    out[0], out[1] = scales.under(opened.peak, frame.loudest), scales.under(level, frame.loudest)
    out[2], out[3] = scales.change(level, current.peak), scales.change(level, opened.peak)
    out[4] = scales.change(level, frame.usual_share * frame.loudest)
    out[5] = scales.change(level, levels.peak(recent, WHOLE, span, 2 * span))
    out[6] = scales.change(attack.growth(opened, recent, int(current.follower.period / HOP) + 1), 1)
    out[7] = scales.under(levels.peak(recent, BRIGHT, 0, opened.age + 1), frame.loudest)
    out[8] = scales.under(levels.peak(recent, BRIGHT, 0, span), level)
    out[9] = scales.time(current.smooth_hops - opened.age)


@kernel
def _describe_tuning(out: Samples, judge: Judge, frame: Frame, notes: PlayingRange) -> None:
    """A pitch between two names leans toward the one that fits how the last notes lay."""
    for stage in range(STAGES):
        out[2 * stage] = 5 * frame.offsets[stage]
        out[2 * stage + 1] = frame.offsets_read[stage] / 30 - 1
    above, below = (
        candidate.chance_of(judge, judge.note + 1, notes),
        candidate.chance_of(judge, judge.note - 1, notes),
    )
    out[4] = scales.odds(above, below)
    out[5] = out[4] * out[2]


@kernel
def describe(
    look: Look, judge: Judge, frame: Frame, listener: Listener, current: Voice, notes: PlayingRange
) -> None:
    out, note = look.figures, judge.note
    for n in range(NOTE_FIGURES):
        out[n] = 3 * judge.evidence.notes[note - LOWEST_NOTE, n] - 1.4
    for n in range(MOMENT_FIGURES):
        out[NOTE_FIGURES + n] = 3 * judge.evidence.moment[n] - 1.4
    _describe_chances(look, judge, listener, notes)
    _describe_relations(out[RELATIONS_AT:], note, frame, listener, current, notes.lowest)
    _describe_levels(out[LEVELS_AT:], note, frame, listener, current)
    _describe_tuning(out[TUNING_AT:], judge, frame, notes)
    look.count += 1
