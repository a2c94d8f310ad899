"""Follows an instrument that is sharp or flat as a whole, so that its notes keep to one key.

The input is then resampled by that much, and everything after it hears an instrument in tune.
"""

import math

from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.records import Struct
from plugin_bridge.tracking.listening.conditioning import Conditioner
from plugin_bridge.tracking.note.voice import Voice
from plugin_bridge.tracking.pitch.follower import CLEAR
from plugin_bridge.tracking.poly.voices import MOST, SETTLED_HOPS, Voices

EVERY_HOPS = 8
YOUNGEST_HOPS, HEARD_HOPS = 96, 96  # a pluck starts sharp, and a long note must not outweigh others
REMEMBERED_NOTES, NEEDED_NOTES, AGREEMENT = 10.0, 1.4, 0.6
CHORD_SHARE = 0.5  # of a lone note's weight
# In semitones. Strings read a little sharp, so a quarter tone either way is taken for sharp.
SHARPEST, CLINGS_TO = 0.525, 0.65
IN_TUNE, LEAST_MOVE = 0.2, 0.08


class Tuning(Struct):
    # Each note's offset is an angle, with a semitone to the turn.
    cos: float
    sin: float
    notes: float
    found: float  # in semitones
    followed: float


def foresee(tuning: Tuning, turns: complex, notes: int) -> None:
    """Begin from a whole recording's notes. `turns` is the sum of their offsets as angles."""
    if abs(turns) >= max(NEEDED_NOTES, AGREEMENT * notes):
        tuning.notes = min(notes, REMEMBERED_NOTES)
        tuning.cos, tuning.sin = (part * tuning.notes / notes for part in (turns.real, turns.imag))
        _settle(tuning)


@setting
def _settle(tuning: Tuning) -> None:
    offset = math.atan2(tuning.sin, tuning.cos) / (2 * math.pi)
    offset += offset < SHARPEST - 1
    nearest = offset + round(tuning.followed - offset)
    offset = nearest if abs(nearest) < CLINGS_TO and tuning.followed != 0 else offset
    if abs(offset - tuning.found) > LEAST_MOVE:
        tuning.found = offset if abs(offset) > IN_TUNE - LEAST_MOVE * (tuning.found != 0) else 0.0


@kernel
def _hear(tuning: Tuning, pitch: float, weight: float) -> None:
    angle = 2 * math.pi * (pitch + tuning.followed)
    kept = 1 - weight / REMEMBERED_NOTES
    tuning.cos = kept * tuning.cos + weight * math.cos(angle)
    tuning.sin = kept * tuning.sin + weight * math.sin(angle)
    tuning.notes = kept * tuning.notes + weight
    agreed = math.sqrt(tuning.cos**2 + tuning.sin**2)
    if agreed >= max(NEEDED_NOTES, AGREEMENT * tuning.notes):
        _settle(tuning)


@kernel
def hear_note(tuning: Tuning, voice: Voice) -> None:
    """Call once in EVERY_HOPS, or else `hear_chord`."""
    is_steady = voice.is_sounding and not voice.bend.is_bent and voice.follower.likeness > CLEAR
    if is_steady and 0 <= voice.age - YOUNGEST_HOPS < HEARD_HOPS and voice.follower.trend.count:
        _hear(tuning, voice.follower.pitch, EVERY_HOPS / HEARD_HOPS)


@kernel
def hear_chord(tuning: Tuning, chord: Voices) -> None:
    for n in range(MOST):
        voice = chord.each[n]
        is_steady = voice.is_sounding and voice.was_clear and not voice.is_bent
        if is_steady and 0 <= voice.age - SETTLED_HOPS < HEARD_HOPS:
            _hear(tuning, voice.pitch, CHORD_SHARE * EVERY_HOPS / HEARD_HOPS)


@kernel
def follow(tuning: Tuning, conditioner: Conditioner, chord: Voices, is_wanted: bool) -> None:
    """Call in silence or as a note starts: under a held note it would be taken for a bend."""
    move = tuning.found * is_wanted - tuning.followed
    if move == 0:
        return
    tuning.followed = tuning.found * is_wanted
    conditioner.slowing = 1 - math.pow(2.0, -tuning.followed / 12)
    for n in range(MOST):
        chord.each[n].pitch -= move
        chord.each[n].rest -= move
