"""Makes notes playable together: one at a time in a line, and one to a string in chords."""

import numpy as np

from plugin_bridge.dsp.records import Doubles
from plugin_bridge.hindsight.proposals import Notes

TOGETHER_S = 0.045
OVERLAP_S = 0.1


def without_rivals(notes: Notes, is_line: bool) -> Notes:
    """Of notes that start together and cannot both be played, the likeliest."""
    starts_s, pitches, odds = (notes[field].tolist() for field in ("start_s", "note", "odds"))
    glides = notes["glides_from"].tolist()
    kept: list[int] = []
    latest: dict[int, int] = {}  # by pitch, a place in `kept`
    for n, start_s in enumerate(starts_s):
        voice = 0 if is_line else pitches[n]
        at = latest.get(voice)
        if glides[n]:  # it is no start, and so nobody's rival
            latest.pop(voice, None)
            kept.append(n)
        elif at is None or start_s - starts_s[kept[at]] >= TOGETHER_S:
            latest[voice] = len(kept)
            kept.append(n)
        elif odds[n] > odds[kept[at]]:
            kept[at] = n
    return notes[sorted(kept)]


def ends_within(notes: Notes, most: int) -> Doubles:
    """Each ends by the next of its pitch. Past `most` at once, the first to end gives way."""
    starts_s, ends_s, pitches = (notes[field].tolist() for field in ("start_s", "end_s", "note"))
    sounding: list[int] = []
    for n, start_s in enumerate(starts_s):
        for other in sounding:
            if pitches[other] == pitches[n]:
                ends_s[other] = min(ends_s[other], start_s)
        sounding = [other for other in sounding if ends_s[other] > start_s]
        if len(sounding) >= most:
            spare = min(sounding, key=lambda m: (start_s - starts_s[m] < TOGETHER_S, ends_s[m]))
            ends_s[spare] = start_s
            sounding.remove(spare)
        sounding.append(n)
    return np.array(ends_s)


def share_in_chords(notes: Notes) -> float:
    """Of notes that start with another, or sound beside one for a while."""
    is_shared = np.zeros(len(notes), bool)
    for step in range(1, min(4, len(notes))):
        earlier, later = notes[:-step], notes[step:]
        overlaps_s = np.minimum(earlier["end_s"], later["end_s"]) - later["start_s"]
        is_with = (overlaps_s > OVERLAP_S) | (later["start_s"] - earlier["start_s"] < TOGETHER_S)
        is_with &= earlier["note"] != later["note"]
        is_shared[:-step] |= is_with
        is_shared[step:] |= is_with
    return float(is_shared.sum() / max(1, len(notes)))
