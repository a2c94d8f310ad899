"""The papers' decision: wait a fixed time after the onset, then take what passes a threshold."""

from typing import Annotated

from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.tracking.clock import HOP, note_of, period_of
from plugin_bridge.tracking.events import NO_NOTE
from plugin_bridge.tracking.judge import verdict
from plugin_bridge.tracking.judge.verdict import Verdict
from plugin_bridge.tracking.listener import Listener
from plugin_bridge.tracking.listening import levels
from plugin_bridge.tracking.listening.history import LOW, MID, past
from plugin_bridge.tracking.note.voice import Voice
from plugin_bridge.tracking.onset import attack
from plugin_bridge.tracking.onset.attack import OPEN_HOPS
from plugin_bridge.tracking.pitch import adf, autocorrelation
from plugin_bridge.tracking.playing_range import PlayingRange

RETRY_HOPS = 4
PLUCK_GROWTH = 1.2
FASTEST_REPEAT_HOPS = 42  # between two plucks of one note
HUM_MARGIN = 6.0  # over the gate: these rules cannot tell mains hum from a low note


class RuleSettings(Struct):
    uses_adf: bool
    wait_periods: float


class Scratch(Struct):
    note: Annotated[Samples, OPEN_HOPS * HOP]
    curve: Annotated[Samples, OPEN_HOPS * HOP]


@setting
def wait_periods(sureness: float, uses_adf: bool) -> float:
    """Of the lowest note. The fastest is each paper's own least."""
    return 1.1 + 1.6 * sureness if uses_adf else 2.0 + sureness


@kernel
def _is_repeat(listener: Listener, current: Voice, period_hops: int) -> bool:
    """The first period after the onset is louder than the last before it."""
    age, recent = listener.attack.age, listener.levels
    after = levels.peak(recent, levels.WHOLE, max(0, age - period_hops - RETRY_HOPS), age + 1)
    before = levels.peak(recent, levels.WHOLE, age + 2, age + 3 + period_hops)
    return bool(after > PLUCK_GROWTH * before and current.age - age >= FASTEST_REPEAT_HOPS)


@kernel
def decide(
    out: Verdict,
    scratch: Scratch,
    listener: Listener,
    settings: RuleSettings,
    current: Voice,
    notes: PlayingRange,
) -> None:
    longest, shortest = period_of(notes.lowest - 0.5), period_of(notes.highest + 0.5)
    size = min(int(settings.wait_periods * longest), (OPEN_HOPS - 2 * RETRY_HOPS) * HOP)
    ready = listener.attack.age * HOP >= size and listener.attack.peak > HUM_MARGIN * notes.gate
    if not ready:
        verdict.withhold(out, 1)
        return
    note, history = scratch.note[:size], listener.history
    for n in range(size):  # the lower bands stand in for the papers' low-pass filter
        note[n] = past(history, size - 1 - n, LOW) + 0.5 * past(history, size - 1 - n, MID)
    if settings.uses_adf:
        period = adf.period(note, size - int(longest), shortest, scratch.curve)
    else:
        period = autocorrelation.period(note, shortest, longest)
    plucked = (
        attack.growth(listener.attack, listener.levels, notes.longest_period_hops // 2)
        > PLUCK_GROWTH
    )
    if shortest <= period <= longest and plucked:
        named = round(note_of(period))
        is_new = named != current.note or _is_repeat(listener, current, int(period / HOP) + 1)
        verdict.give(out, named if is_new else NO_NOTE, False, OPEN_HOPS)
    else:
        verdict.withhold(out, RETRY_HOPS)
