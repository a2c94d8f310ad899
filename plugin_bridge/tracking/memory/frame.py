"""What the memory is shown at each frame. Changing a figure means training it again."""

import math
from typing import Annotated

from plugin_bridge.dsp.envelope import retention, to_db
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.clock import HOP, HOP_RATE, SEMITONES
from plugin_bridge.tracking.judge.evidence import QUIET_DB
from plugin_bridge.tracking.listener import Listener
from plugin_bridge.tracking.listening import dips, levels
from plugin_bridge.tracking.listening.history import BANDS, RETENTION, STRIDE
from plugin_bridge.tracking.listening.levels import SIGNALS, WHOLE
from plugin_bridge.tracking.memory import scales
from plugin_bridge.tracking.memory.network import FRAME_FIGURES, FRAME_HOPS
from plugin_bridge.tracking.note import voice
from plugin_bridge.tracking.note.release import SHORTEST_WINDOW_HOPS
from plugin_bridge.tracking.note.voice import Voice
from plugin_bridge.tracking.onset import attack
from plugin_bridge.tracking.pitch import follower
from plugin_bridge.tracking.playing_range import PlayingRange

LOUDEST_RETENTION = retention(3.0, HOP_RATE / FRAME_HOPS)
USUAL_SHARE, FAMILIARITY_KEPT = 0.3, 0.9  # at each note
RINGING_HOPS = 50
STAGES, SETTLING_HOPS, SETTLED_HOPS, OFFSETS_KEPT = 2, 70, 130, 0.985
NEAR_NOTES = (0, -1, 1, 12, -12)
LEVELS_AT, ATTACK_AT, DIPS_AT, VOICE_AT = 0, 18, 24, 34


class Frame(Struct):
    figures: Annotated[Samples, FRAME_FIGURES]
    familiarity: Annotated[Samples, SEMITONES]  # how often each note was lately sent
    loudest: float  # of the last seconds
    usual_share: float  # of that, which the last notes reached
    # How far from their names the last notes began and settled, and how many of each were read.
    offsets: Annotated[Samples, STAGES]
    offsets_read: Annotated[Samples, STAGES]
    attack_count: int
    starts: int
    cleanest: int
    pitch: float


@kernel
def _note_start(frame: Frame, current: Voice) -> None:
    for row in range(SEMITONES):
        frame.familiarity[row] = frame.familiarity[row] * FAMILIARITY_KEPT + 1e-9
    frame.familiarity[current.named - LOWEST_NOTE] += 1
    frame.usual_share += USUAL_SHARE * (min(1.0, current.peak / frame.loudest) - frame.usual_share)


@kernel
def _note_offset(frame: Frame, current: Voice) -> None:
    reading, stage = current.follower, int(current.age > SETTLING_HOPS)
    offset = reading.pitch - current.named
    is_clear = reading.trend.count > 0 and reading.likeness > follower.CLEAR and abs(offset) < 0.8
    if current.is_sounding and is_clear and current.age < SETTLED_HOPS:
        frame.offsets_read[stage] = OFFSETS_KEPT * frame.offsets_read[stage] + 1
        frame.offsets[stage] += (offset - frame.offsets[stage]) / frame.offsets_read[stage]


@kernel
def _describe_levels(frame: Frame, listener: Listener, current: Voice, longest_hops: int) -> None:
    out, recent = frame.figures[LEVELS_AT:], listener.levels
    span = max(SHORTEST_WINDOW_HOPS, int(current.follower.period / HOP) + 1)
    for signal in range(SIGNALS):
        out[signal] = scales.under(levels.peak(recent, signal, 0, FRAME_HOPS), frame.loudest)
        out[3 + signal] = scales.under(levels.peak(recent, signal, 0, longest_hops), frame.loudest)
        earlier = levels.peak(recent, signal, span, 2 * span)
        out[6 + signal] = scales.change(levels.peak(recent, signal, 0, span), earlier)
    level, held = levels.peak(recent, WHOLE, 0, span), levels.peak(recent, WHOLE, 0, longest_hops)
    out[9] = scales.under(level, current.peak)
    out[10] = scales.change(level, levels.peak(recent, WHOLE, span, span + RINGING_HOPS))
    for band in range(BANDS):
        mean = listener.history.leaky_sums[listener.history.now, band] * (1 - RETENTION)
        out[11 + band] = scales.under(mean * STRIDE / HOP, held)
    out[15] = scales.within((to_db(frame.loudest) - QUIET_DB[1]) / 16, 1.0)
    out[16] = scales.within((to_db(held) - QUIET_DB[0]) / 16 - 1, 1.0)
    out[17] = 2 * frame.usual_share - 1


@kernel
def _describe_attack(frame: Frame, listener: Listener, current: Voice) -> None:
    out, opened = frame.figures[ATTACK_AT:], listener.attack
    out[0], out[1] = attack.is_open(opened), scales.time(opened.age)
    out[2], out[3] = opened.count != frame.attack_count, opened.count == current.attack_count
    out[4] = scales.change(opened.rise, 3.0)
    out[5] = scales.under(opened.peak, frame.loudest)
    frame.attack_count = opened.count


@kernel
def _describe_dips(frame: Frame, listener: Listener, heard: int, highest: int) -> None:
    out, depths = frame.figures[DIPS_AT:], listener.dips.depths
    cleanest = dips.cleanest_note(listener.dips, highest)
    out[0] = 3 * math.sqrt(depths[cleanest - LOWEST_NOTE]) - 1.5
    out[1], out[2] = cleanest == frame.cleanest, cleanest == heard
    out[3], out[4] = scales.within((cleanest - heard) / 6, 1.5), scales.height(cleanest * 1.0)
    for n, interval in enumerate(NEAR_NOTES):
        row = min(SEMITONES - 1, max(0, heard + interval - LOWEST_NOTE))
        out[5 + n] = 3 * math.sqrt(depths[row]) - 1.5
    frame.cleanest = cleanest


@kernel
def _describe_voice(frame: Frame, current: Voice, lowest: int) -> None:
    out, reading = frame.figures[VOICE_AT:], current.follower
    is_read = current.is_sounding and current.age > follower.span_hops(reading)
    out[0], out[1], out[2] = current.is_sounding, is_read, current.starts != frame.starts
    out[3], out[4] = scales.time(current.age), min(2.0, current.age / 60) - 1
    out[5] = is_read * (1 + 0.6 * math.log10(max(0.0, 1 - reading.likeness) + 1e-3))
    out[6] = is_read * scales.within(2 * (reading.pitch - current.named), 2.0)
    out[7] = is_read * scales.within(8 * (reading.pitch - frame.pitch), 2.0)
    out[8], out[9] = current.bend.is_bent, current.was_in_tune
    out[10] = is_read * current.lost_hops / 35
    out[11], out[12] = scales.height(current.named * 1.0), (lowest - 33) / 8
    out[13] = scales.under(current.peak, frame.loudest)
    frame.pitch = reading.pitch


@kernel
def describe(frame: Frame, listener: Listener, current: Voice, notes: PlayingRange) -> None:
    latest = levels.peak(listener.levels, WHOLE, 0, FRAME_HOPS)
    frame.loudest = max(frame.loudest * LOUDEST_RETENTION, latest, 1e-6)
    if current.starts != frame.starts:
        _note_start(frame, current)
    _note_offset(frame, current)
    _describe_levels(frame, listener, current, notes.longest_period_hops)
    _describe_attack(frame, listener, current)
    _describe_dips(frame, listener, voice.heard_note(current), notes.highest)
    _describe_voice(frame, current, notes.lowest)
    frame.starts = current.starts
