"""From every note that may have been played to those that the user asks for, in time and in key."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.engine.files.second_pass.edits import Edits
from plugin_bridge.engine.files.second_pass.listening import Take
from plugin_bridge.hindsight import voicing
from plugin_bridge.hindsight.proposals import Notes
from plugin_bridge.music.beat import DEFAULT_BPM, Beat

ODDS_SPAN = 8.0  # of the bar, from the least sensitivity to the most
JOINED_S = 0.03  # a note that ends so near the next goes straight into it


@dataclass(frozen=True)
class Arrangement:
    heard: Notes  # as they were played
    notes: Notes  # the same ones, as they are to be written
    beat: Beat | None  # None if it was to be found, and was not

    def remarks(self, edits: Edits) -> list[str]:
        if edits.bpm is not None:
            return []
        if self.beat is None:
            return [
                f"Unsure of the tempo, so the file has {DEFAULT_BPM:g}"
                f"{' and is not quantised' * bool(edits.grid)}. Give the tempo if you know it."
            ]
        return [
            f"The tempo is {self.beat.bpm:g}, with the first beat at {self.beat.first_s:.2f} s."
        ]


def likely_notes(take: Take, edits: Edits) -> Notes:
    notes, is_poly = take.candidates, take.preset.is_poly
    is_wanted = (notes["note"] >= edits.lowest) & (notes["note"] <= edits.highest)
    is_likely = notes["odds"] > ODDS_SPAN * (0.5 - edits.sensitivity)
    notes = voicing.without_rivals(notes[is_wanted & is_likely], is_line=not is_poly)
    most, shortest_s = take.preset.poly.notes if is_poly else 1, edits.shortest_ms / 1000
    cut = voicing.ends_within(notes, most)
    kept: Notes = notes[(cut > notes["start_s"]) & (cut >= notes["start_s"] + shortest_s)]
    kept["end_s"] = voicing.ends_within(kept, most)
    return kept


def joins(notes: Notes) -> NDArray[np.bool_]:
    """Whether each note of a line follows straight on from the one before."""
    return np.append(False, notes["start_s"][1:] - notes["end_s"][:-1] < JOINED_S)[: len(notes)]


def _quantise(notes: Notes, beat: Beat, grid: float, strength: float, is_poly: bool) -> None:
    """Lengths are kept, and a glide moves with the note that it comes from.

    Two notes that cannot share a line of the grid stay a little apart.
    """
    step_s, played_s = grid * beat.length_s, notes["start_s"].copy()
    lines_s = beat.first_s + np.round((played_s - beat.first_s) / step_s) * step_s
    starts_s = np.maximum(0, played_s + strength * (lines_s - played_s)).tolist()
    free_from_s: dict[int, float] = {}
    shifts_s: dict[int, float] = {}  # of each voice's last note
    voices, origins = (notes["note"] * is_poly).tolist(), notes["glides_from"].tolist()
    for n, (voice, origin) in enumerate(zip(voices, origins, strict=True)):
        if origin:
            starts_s[n] = played_s[n] + shifts_s.get(origin * is_poly, 0)
        starts_s[n] = max(starts_s[n], free_from_s.get(voice, 0))
        free_from_s[voice] = starts_s[n] + min(voicing.TOGETHER_S, step_s / 2)
        shifts_s[voice] = starts_s[n] - played_s[n]
    followed = np.flatnonzero(joins(notes) & (not is_poly))
    notes["start_s"] = starts_s
    notes["end_s"] += notes["start_s"] - played_s
    notes["end_s"][followed - 1] = notes["start_s"][followed]


def arrange(take: Take, edits: Edits) -> Arrangement:
    heard, preset = likely_notes(take, edits), take.preset
    beat = take.beat if edits.bpm is None else Beat(edits.bpm)
    notes = heard.copy()
    if edits.key:
        in_key = np.array([0, *(edits.key.nearest(note) for note in range(1, 128))])
        notes["note"], notes["glides_from"] = in_key[notes["note"]], in_key[notes["glides_from"]]
    if edits.grid and beat:
        _quantise(notes, beat, edits.grid, edits.strength, preset.is_poly)
    order = np.argsort(notes["start_s"], kind="stable")
    heard, notes = heard[order], notes[order]
    notes["end_s"] = voicing.ends_within(notes, preset.poly.notes if preset.is_poly else 1)
    is_left = notes["end_s"] > notes["start_s"]
    return Arrangement(heard[is_left], notes[is_left], beat)
