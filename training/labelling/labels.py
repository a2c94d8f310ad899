"""Labels from two opinions: the waveform's, and the chord network's.

A sound that both take for a note is one, and a sound that proves faint or fleeting is none.
What lies between is marked unsure, and teaches nothing.
"""

from dataclasses import replace

import numpy as np
from scipy.signal import resample

from plugin_bridge.tracking.clock import HOP_RATE, RATE
from training.labelling import waveform
from training.labelling.plucks import Pluck, plucks_of
from training.labelling.waveform import Sound
from training.scenes.library import Library
from training.scenes.performance import Played
from training.scenes.simulated import Wave
from training.scenes.takes import Take

SURE_ODDS, CERTAIN_ODDS, LIKELY_ODDS = 0.5, 3.0, 0.0
SURE_DB, FAINT_DB, DWARFING_DB = -18.0, -25.0, 9.0
TOGETHER_MS, FLEETING_MS, LASTING_MS, EARLY_MS = 30, 50, 75, 160
SHARED_PERIODS = (0, 12, 19, 24, 28)  # in semitones under a note, when another rings with it
NOTHING = Sound(2**31, 2**31, np.nan, 0.0, -np.inf)


def _at_rate(take: Take, tuning: float) -> Wave:
    return np.asarray(resample(take.audio, round(take.length_s * RATE * 2 ** (tuning / 12))), float)


def _tuning_of(take: Take) -> float:
    sounds = waveform.sounds_of(_at_rate(take, 0), take.kind)
    turns = [(s.stop - s.start) ** 0.5 * np.exp(2j * np.pi * s.pitch) for s in sounds]
    return float(np.angle(np.nansum(turns)) / (2 * np.pi))


def _is_stray(sound: Sound, following: Sound) -> bool:
    is_early = following.start - sound.start < EARLY_MS
    is_dwarfed = is_early and following.peak_db > sound.peak_db + DWARFING_DB
    is_fleeting = sound.stop - sound.start < FLEETING_MS and (
        following.rise_db or not sound.rise_db
    )
    return bool(sound.peak_db < FAINT_DB or is_dwarfed or is_fleeting)


def _agreed(sound: Sound, plucks: list[Pluck]) -> Pluck | None:
    best, *others = sorted(plucks, key=lambda pluck: -pluck.odds)
    is_alone = all(other.odds < min(SURE_ODDS, best.odds - 2) for other in others)
    is_plain = sound.peak_db > SURE_DB and best.stop - sound.start > LASTING_MS
    if abs(best.note - sound.pitch) < 0.5:
        needed = SURE_ODDS
    elif np.isnan(sound.pitch) or round(best.note - sound.pitch) in SHARED_PERIODS:
        needed = CERTAIN_ODDS if sound.rise_db else np.inf
    else:
        return None
    return best if is_alone and is_plain and best.odds > needed else None


def _played(start: int, stop: int, note: int, is_sure: bool) -> Played:
    return Played(start / HOP_RATE, stop / HOP_RATE, note, None, is_sure)


def _notes(audio: Wave, kind: str) -> list[Played]:
    sounds, notes = waveform.sounds_of(audio, kind), []
    plucks = plucks_of(audio, *waveform.RANGES[kind])
    unclaimed, levels_db = set(plucks), waveform.held_levels_db(audio, kind)
    for sound, following in zip(sounds, [*sounds[1:], NOTHING], strict=True):
        near = [pluck for pluck in plucks if abs(pluck.start - sound.start) < TOGETHER_MS]
        is_stray = _is_stray(sound, following)
        if not is_stray or sound.peak_db < FAINT_DB:
            unclaimed -= set(near)
        if is_stray:
            continue
        if agreed := near and _agreed(sound, near):
            stop = sound.stop if sound.stop < following.start else max(sound.stop, agreed.stop)
            notes.append(_played(sound.start, stop, agreed.note, True))
        elif near or (sound.rise_db and sound.peak_db > SURE_DB and np.isfinite(sound.pitch)):
            notes.append(_played(sound.start, max(sound.stop, sound.start + LASTING_MS), 0, False))
    for pluck in unclaimed:
        nearby_db = levels_db[max(0, pluck.start - 1000) : pluck.start + 1000].max()
        is_heard = levels_db[min(pluck.start + 10, len(levels_db) - 1)] > nearby_db + SURE_DB
        if pluck.odds > LIKELY_ODDS and is_heard and pluck.stop - pluck.start > LASTING_MS:
            notes.append(_played(pluck.start, min(pluck.stop, pluck.start + EARLY_MS), 0, False))
    notes.sort()
    limits_s = [*(note.at_s for note in notes[1:]), np.inf]
    return [
        note._replace(until_s=min(note.until_s, limit_s)) if note.is_sure else note
        for note, limit_s in zip(notes, limits_s, strict=False)
    ]


def model_labelled(take: Take) -> Take:
    tuning = _tuning_of(take)
    speed = 2 ** (tuning / 12)
    notes = [
        note._replace(at_s=note.at_s / speed, until_s=note.until_s / speed)
        for note in _notes(_at_rate(take, tuning), take.kind)
    ]
    return replace(take, notes=notes, tuning=tuning)


def with_labelled_lines(library: Library) -> Library:
    """Its takes are the lines alone."""
    lines = [take for take in library.takes if take.is_line]
    return replace(library, takes=[take if take.notes else model_labelled(take) for take in lines])
