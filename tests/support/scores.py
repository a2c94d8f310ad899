"""Notes with known bars, and no audio."""

import numpy as np

from plugin_bridge.hindsight.proposals import NOTE

TRIADS = {
    "C": (48, 55, 60, 64),
    "G": (43, 55, 59, 62),
    "Am": (45, 57, 60, 64),
    "F": (41, 53, 57, 60),
}


def notes_of(rows):
    """From rows of a start, a length and a note."""
    notes = np.zeros(len(rows), NOTE)
    if rows:
        notes["start_s"], lengths_s, notes["note"] = np.transpose(sorted(rows))
        notes["end_s"] = notes["start_s"] + lengths_s
    return notes


def timed(rows, bpm, first_s, *, seed=0, looseness_s=0.008, last_bpm=None):
    """`rows` count beats from the first bar line. A stroke's notes are equally late."""
    rng, beats = np.random.default_rng(seed), np.arange(-8, max(rows)[0] + 9)
    clock_s = np.append(0, 60 / np.linspace(bpm, last_bpm or bpm, len(beats) - 1)).cumsum()
    slips_s = {at: rng.normal(0, looseness_s) for at in sorted({at for at, *_ in rows})}
    starts_s = np.interp([at for at, *_ in rows], beats, clock_s + first_s - clock_s[8])
    return [
        (start_s + slips_s[at], length * 60 / bpm, note)
        for start_s, (at, length, note) in zip(starts_s, rows, strict=True)
    ]


def riff(bars, places=(0, 1.5, 2, 3), steps=(0, 0, 7, 5), roots=(33, 29, 36, 31), beats=4):
    """A bass line that changes its root with each bar."""
    gaps = np.diff(places, append=beats)
    return [
        (beats * bar + at, 0.85 * gap, roots[bar % len(roots)] + step)
        for bar in range(bars)
        for at, gap, step in zip(places, gaps, steps, strict=True)
    ]


def waltz(bars):
    chords = [[*TRIADS.values()][bar % 4] for bar in range(bars)]
    return [
        (3 * bar + beat, 0.6 if beat else 0.9, note)
        for bar, chord in enumerate(chords)
        for beat in range(3)
        for note in (chord[1:] if beat else chord[:1])
    ]


def jig(bars):
    tune = [62, 66, 69, 71, 69, 66, 67, 64, 61, 62, None, 57]
    return [
        (n / 3, 0.3 if tune[(n + 1) % 12] else 0.6, tune[n % 12])
        for n in range(6 * bars)
        if tune[n % 12]
    ]
