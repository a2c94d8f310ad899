"""Reads a bend, as tablature writes it, from the course of a note's pitch."""

import numpy as np

from plugin_bridge.dsp.records import Doubles

STEP_S, HELD_S = 0.01, 0.07
LEAST = 0.7  # in semitones. Less is vibrato, or a curl
LEAVING_S = 0.04  # at its end a note may be on its way to the next


def bend_of(times_s: Doubles, semitones: Doubles, end_s: float) -> tuple[int, bool]:
    """How many semitones it reaches and holds, and whether it is let down again."""
    steps_s = np.arange(times_s[0], end_s - LEAVING_S, STEP_S)
    course, held = semitones[np.searchsorted(times_s, steps_s, "right") - 1], round(HELD_S / STEP_S)
    if len(course) < held or (height := np.sort(course)[-held]) < LEAST:
        return 0, False
    return round(float(height)), bool(course[-1] < height / 2)
