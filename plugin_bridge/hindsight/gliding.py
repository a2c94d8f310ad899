"""Keeps the notes that a string is bent or slid to.

Nothing is plucked there, so the network hears no start. Such a note is as likely as the one that
it comes from.
"""

from collections.abc import Iterable

import numpy as np

from plugin_bridge.hindsight.proposals import Notes, prolong
from plugin_bridge.hindsight.settling import SLACK_S

SAME_MOVE_S = 0.15  # a start that the network puts so near a glide is where the string arrived


def _origin(kept: Iterable[Notes], glide: Notes, is_line: bool) -> Notes | None:
    """In a line, a slur that the live tracker missed may have renamed the string on its way."""
    came_from = int(glide["glides_from"])
    low, high = sorted((came_from, int(glide["note"])))
    names = range(low - 1, high + 2) if is_line else [came_from]
    sounding = (note for note in kept if note["end_s"] > glide["start_s"] - SLACK_S)
    return next((note for note in sounding if int(note["note"]) in names), None)


def _arrival(notes: Notes, glide: Notes) -> Notes | None:
    """The network's own start for the same move, if it has one."""
    times_s = glide["start_s"] + np.array([-SAME_MOVE_S, SAME_MOVE_S])
    near = notes[slice(*np.searchsorted(notes["start_s"], times_s))]
    fitting = (n for n in near if n["odds"] > 0 and n["note"] == glide["note"])
    return min(fitting, key=lambda n: abs(n["start_s"] - glide["start_s"]), default=None)


def _join(origin: Notes, glide: Notes, arrival: Notes | None) -> None:
    if arrival is None and origin["note"] != glide["note"]:
        glide["odds"], glide["glides_from"] = origin["odds"], origin["note"]
        origin["end_s"] = glide["start_s"]
    elif arrival is None or arrival["start_s"] <= origin["start_s"]:
        prolong(origin, glide)
    else:
        prolong(arrival, glide)
        arrival["odds"] = max(arrival["odds"], origin["odds"])
        origin["end_s"] = arrival["start_s"]


def keep_glides(notes: Notes, is_line: bool) -> None:
    """Afterwards only those that have no start of their own count as glides."""
    latest: dict[int, Notes] = {}  # the last kept note: in chords, of each pitch
    for n in np.flatnonzero((notes["odds"] > 0) | (notes["glides_from"] > 0)):
        own = notes[n]
        if own["glides_from"]:
            origin, own["glides_from"] = _origin(latest.values(), own, is_line), 0
            if origin is not None:
                _join(origin, own, _arrival(notes, own))
        if own["odds"] > 0:
            latest[0 if is_line else int(own["note"])] = own


def hand_over_slurs(notes: Notes) -> None:
    """In chords, a slur that the live tracker took for a bend must end the note that was bent."""
    kept = np.flatnonzero(notes["odds"] > 0)
    slurs = kept[notes["is_slur"][kept] & (notes["wait_s"][kept] == 0)]
    slurs_s = notes["start_s"][slurs]
    for n in kept[notes["bend"][kept] != 0]:
        held, end_s = notes[n], notes["end_s"][n]
        low, high = sorted((held["note"], round(held["note"] + held["bend"])))
        for slur in slurs[slice(*np.searchsorted(slurs_s, (held["start_s"] + SLACK_S, end_s)))]:
            if low <= notes["note"][slur] <= high:
                held["end_s"], held = notes["start_s"][slur], notes[slur]
                held["end_s"] = max(held["end_s"], end_s)
