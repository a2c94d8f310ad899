"""The phrases that `demo` and `bench` play."""

from collections.abc import Sequence
from dataclasses import replace

from plugin_bridge.strings.performance import Stroke, glide, vibrato

EIGHTH_S = 0.25
START_S = 0.25
GUITAR_STRINGS, BASS_STRINGS = (40, 45, 50, 55, 59, 64), (28, 33, 38, 43)


def _fretted(stroke: Stroke, strings: tuple[int, ...] = GUITAR_STRINGS) -> Stroke:
    """The pickup stays where it is, so it lies further along a string that a fret has shortened."""
    fret = stroke.note - max(string for string in strings if string <= stroke.note)
    return replace(stroke, pickup_at=stroke.pickup_at * 2 ** (fret / 12))


def bass_line() -> list[Stroke]:
    notes = (28, 28, 40, 28, 31, 33, 45, 33, 35, 35, 38, 35, 43, 42, 38, 35)
    levels = (-8, -18, -12, -20)
    line = [
        Stroke(
            START_S + n * EIGHTH_S, 0.8 * EIGHTH_S, note, levels[n % 4], pluck_at=0.07 + 0.013 * n
        )
        for n, note in enumerate(notes)
    ]
    last = Stroke(START_S + 16 * EIGHTH_S, 0.8, 28, -8)
    return [_fretted(stroke, BASS_STRINGS) for stroke in (*line, last)]


def guitar_phrase() -> list[Stroke]:
    run = [
        Stroke(
            START_S + n * EIGHTH_S, 0.85 * EIGHTH_S, note, -20 + 1.5 * n, pluck_at=0.07 + 0.03 * n
        )
        for n, note in enumerate((40, 45, 52, 55, 57, 59, 62, 64))
    ]
    strokes = [
        *run,
        Stroke(2.25, 0.7, 67, bend=glide(2, 0.2, 0.25)),
        Stroke(3.0, 0.7, 62, slurs=((0.25, 64), (0.5, 62))),
        Stroke(3.75, 0.2, 76, -16),
        Stroke(4.0, 1.2, 64, -9, bend=vibrato(0.4)),
    ]
    return [_fretted(stroke) for stroke in strokes]


def strum(at_s: float, notes: Sequence[int], step_s: float, length_s: float) -> list[Stroke]:
    return [
        Stroke(at_s + n * step_s, length_s - n * step_s, note, -20, pluck_at=0.11 + 0.013 * n)
        for n, note in enumerate(notes)
    ]


def chord_sequence() -> list[Stroke]:
    """C, Am, Fmaj7, G/B strummed upward, and Em slowly."""
    return [
        *strum(START_S, (48, 52, 55, 60, 64), 0.008, 0.6),
        *strum(1.0, (45, 52, 57, 60, 64), 0.008, 0.6),
        *strum(1.75, (53, 57, 60, 64), 0.005, 0.6),
        *strum(2.5, (67, 62, 55, 50, 47), 0.012, 0.6),
        *strum(3.25, (40, 47, 52, 55, 59, 64), 0.07, 1.4),
    ]


PHRASES = {"bass": bass_line, "guitar": guitar_phrase, "chords": chord_sequence}
