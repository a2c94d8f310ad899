"""From the network's scores to notes: when is a pluck sure enough, and when has a note gone?"""

import math

from plugin_bridge.dsp.envelope import to_db
from plugin_bridge.dsp.kernel import Record, kernel, record, setting
from plugin_bridge.tracking.clock import HOP_RATE
from plugin_bridge.tracking.poly import bank, layout, voices
from plugin_bridge.tracking.poly.bank import FRAME_HOPS
from plugin_bridge.tracking.poly.layout import AGE, NEW, PEAK, RECENT, SOUNDING

LAST_CHANCE_HOPS = 56  # the bar falls until a note is this old, since waiting then adds little
FASTEST_REPEAT_HOPS = 48
SAME_PLUCK_HOPS = 100  # unless the network has let go of it in between
LET_GO = -1.5  # log odds
LOOK_AHEAD_HOPS, LOOK_AHEAD_ODDS = 104, -0.3
GONE, GONE_HOPS, GRACE_HOPS = -0.8, 24, 56
RELEASE_LAG_HOPS = 16
STRAYED = 0.8  # in semitones
CLEAR, CLEAR_AGE_HOPS, ARRIVED_HOPS = 2.0, 80, 24

BARS = record(("early", "f8"), ("late", "f8"), ("looks_ahead", "?"))
DECISION = record(
    ("plucked_at", "i8", bank.NOTES),  # the hop of each note's last attack
    ("was_let_go", "u1", bank.NOTES),
)


@setting
def set_sureness(bars: Record, sureness: float) -> None:
    bars["early"], bars["late"] = 2.0 + 5 * sureness, -0.3 + 2 * sureness  # log odds


@kernel
def age_of(scores: Record) -> int:
    return round(min(layout.RECENT_S, max(0.0, scores[AGE] * layout.AGE_UNIT_S)) * HOP_RATE)


@kernel
def peak_db(scores: Record, heard: Record) -> float:
    return float(to_db(heard.loudest) + scores[PEAK] * layout.PEAK_UNIT_DB)


@kernel
def margin(decision: Record, bars: Record, scores: Record, row: int, now: int) -> float:
    """Over 0 if the note of `row` has been plucked anew, and the more so the surer."""
    age = age_of(scores)
    odds: float = scores[RECENT if bars.looks_ahead else NEW]
    decision.was_let_go[row] |= odds < LET_GO
    gap = now - age - decision.plucked_at[row]
    if gap < (FASTEST_REPEAT_HOPS if decision.was_let_go[row] else SAME_PLUCK_HOPS):
        return -math.inf
    if bars.looks_ahead:
        return odds - LOOK_AHEAD_ODDS if age >= LOOK_AHEAD_HOPS else -math.inf
    return float(odds - bars.early + (bars.early - bars.late) * min(1.0, age / LAST_CHANCE_HOPS))


@kernel
def accept(decision: Record, row: int, plucked_at: int) -> None:
    decision.plucked_at[row], decision.was_let_go[row] = plucked_at, False


@kernel
def _odds(scores: Record, row: int) -> float:
    return float(scores[row, SOUNDING]) if 0 <= row < bank.NOTES else -math.inf


@kernel
def _odds_near(chord: Record, own: int, scores: Record, first: int) -> float:
    """That a voice sounds, on its row or the next. The network can show where it has been bent."""
    voice = chord.each[own]
    note = voices.heard_note(voice)
    odds = _odds(scores, note - first)
    for beside in (note - 1, note + 1):
        there = _odds(scores, beside - first)
        if there > odds and voice.was_clear and voices.holding(chord, beside) in (voices.NONE, own):
            is_plucked = max(scores[beside - first, NEW], scores[beside - first, RECENT]) > LET_GO
            if abs(beside - voice.pitch) < 0.8:
                odds = there
            elif odds < GONE and there > CLEAR and not is_plucked:
                voice.pitch, voice.is_bent, odds = (note + 3 * beside) / 4, True, there
    return odds


@kernel
def confirm(chord: Record, own: int, events: Record, scores: Record, first: int) -> None:
    """End a voice that the network has stopped hearing."""
    voice, odds = chord.each[own], _odds_near(chord, own, scores, first)
    at_home = _odds(scores, voice.note - first)
    voice.was_clear = voice.was_clear or (at_home > CLEAR and voice.age > CLEAR_AGE_HOPS)
    if at_home > CLEAR and abs(voice.pitch - voice.note) > STRAYED:
        voice.pitch = voice.rest  # it had followed some other string's partial
    has_arrived = at_home < GONE and _odds(scores, round(voice.pitch) - first) > CLEAR
    voice.arrived_hops = voice.arrived_hops + FRAME_HOPS if has_arrived else 0
    voice.doubted_hops = voice.doubted_hops + FRAME_HOPS if odds < GONE else 0
    if voice.doubted_hops >= GONE_HOPS and voice.age > GRACE_HOPS:
        voices.end(voice, events, voice.doubted_hops + RELEASE_LAG_HOPS)
