"""The chords of a take as a chart names them: one for each harmony, not one for each strum."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.records import Doubles, Ints
from plugin_bridge.music.chord_names import FIFTH, QUALITIES, Chord
from plugin_bridge.rhythm.paths import cheapest_path
from plugin_bridge.rhythm.strokes import stroke_starts

CHORDS = [(root, quality) for quality in QUALITIES for root in range(12)]
USUAL = ("", "m", "5", "7", "maj7", "m7")
# Costs, for each second that they last.
FOREIGN, MISSING, MISSING_FIFTH, INVERTED, UNUSUAL, NO_CHORD = 1.0, 0.45, 0.1, 0.3, 0.2, 0.9
CHANGE = 0.28
SHORTEST_S, FULL_SHARE = 0.4, 0.4  # to be named, a chord is heard whole for so much of its time
LONGEST_S, REMEMBERED_S, RINGS_S = 1.0, 0.35, 0.08


class Change(NamedTuple):
    at_s: float
    chord: Chord


def _tables() -> tuple[Doubles, Doubles]:
    """By pitch class and chord: the cost if that note is heard, and if it is not."""
    heard, unheard = np.full((12, len(CHORDS)), FOREIGN), np.zeros((12, len(CHORDS)))
    for n, (root, quality) in enumerate(CHORDS):
        for step in QUALITIES[quality]:
            can_go = step == FIFTH and quality != "5"
            heard[(root + step) % 12, n] = 0
            unheard[(root + step) % 12, n] = MISSING_FIFTH if can_go else MISSING
    return heard, unheard


def _sounding(notes: NDArray[Any], firsts: Ints) -> tuple[Doubles, Ints, Ints]:
    """At each stroke: how present each pitch class is, the lowest note, and how many ring."""
    present, ringing = np.zeros((len(firsts), 12)), list[tuple[float, float, int]]()
    lowest, counts = np.zeros((2, len(firsts)), np.int64)
    for n, own in enumerate(np.split(notes[["start_s", "end_s", "note"]], firsts[1:])):
        now_s = own["start_s"][0]
        ringing = [note for note in ringing if note[1] > now_s - REMEMBERED_S]
        held = [note for note in ringing if note[1] > now_s + RINGS_S] + own.tolist()
        is_new_bass = all(own["note"].min() < note - 2 for *_, note in ringing)
        if len(own) < 3 and not is_new_bass:  # a light strum is heard with what came just before
            present[n, [note % 12 for *_, note in ringing]] = 0.5
        present[n, [note % 12 for *_, note in held]] = 1
        lowest[n], counts[n] = min(note for *_, note in held), len(held)
        ringing += own.tolist()
    return present, lowest, counts


def find_chords(notes: NDArray[Any]) -> list[Change]:
    """`notes` are in order, and have `start_s`, `end_s` and `note`."""
    if not len(notes):
        return []
    firsts = stroke_starts(notes)
    times_s, (heard, unheard) = notes["start_s"][firsts], _tables()
    present, lowest, counts = _sounding(notes, firsts)
    lengths_s = np.minimum(np.diff(times_s, append=notes["end_s"].max()), LONGEST_S)
    roots = np.array([root for root, _ in CHORDS])
    unusual = np.array([(name not in USUAL) * (len(QUALITIES[name]) - 2) for _, name in CHORDS])
    fullness = np.minimum(1, counts / 4)  # a few notes cannot be blamed for those that they lack

    def costs(n: int) -> Doubles:
        own = present[n] ** 2 @ heard + fullness[n] * ((1 - present[n]) @ unheard)
        own += UNUSUAL * unusual + INVERTED * (roots != lowest[n] % 12)
        return np.asarray(np.append(own, NO_CHORD * (counts[n] - 1)) * lengths_s[n])

    path = cheapest_path(map(costs, range(len(firsts))), CHANGE)
    changes, struck = list[Change](), np.diff(firsts, append=len(notes))
    for run in np.split(np.arange(len(path)), np.flatnonzero(np.diff(path)) + 1):
        if path[run[0]] == len(CHORDS):
            continue
        root, quality = CHORDS[path[run[0]]]
        basses = lowest[run][lowest[run] <= lowest[run].min() + 7] % 12
        is_inverted = root not in basses and counts[run].max() > 2
        chord = Chord(root, quality, int(lowest[run].min() % 12) if is_inverted else root)
        is_full = struck[run] > 1 if quality == "5" else counts[run] > 2
        is_named = lengths_s[run] @ is_full > max(SHORTEST_S, FULL_SHARE * lengths_s[run].sum())
        if is_named and not (changes and changes[-1].chord == chord):
            changes.append(Change(float(times_s[run[0]]), chord))
    return changes
