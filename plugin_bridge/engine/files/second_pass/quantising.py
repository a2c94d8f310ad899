"""Moves notes toward a grid. A strum moves as one, and no note is lost."""

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.dsp.records import Doubles, Ints
from plugin_bridge.engine.files.second_pass.edits import Edits
from plugin_bridge.hindsight.proposals import Notes
from plugin_bridge.hindsight.voicing import TOGETHER_S
from plugin_bridge.music.beat import Beat
from plugin_bridge.rhythm.grid import Grid, fit_grid, menu_for
from plugin_bridge.rhythm.strokes import felt_times_s, stroke_starts


def _settled(notes: Notes, starts_s: Doubles, is_poly: bool) -> tuple[Doubles, int]:
    """A glide moves with the note that it comes from.

    Notes that cannot sound together stay a little apart, and those are counted.
    """
    free_from_s: dict[int, float] = {}
    shifts_s: dict[int, float] = {}  # of each voice's last note
    kept_s, crowded = starts_s.copy(), 0
    for n, (played_s, note, origin) in enumerate(
        notes[["start_s", "note", "glides_from"]].tolist()
    ):
        voice = note * is_poly
        if origin:
            kept_s[n] = played_s + shifts_s.get(origin * is_poly, 0)
        crowded += not origin and kept_s[n] < free_from_s.get(voice, -np.inf)
        kept_s[n] = max(kept_s[n], free_from_s.get(voice, 0))
        free_from_s[voice], shifts_s[voice] = kept_s[n] + TOGETHER_S / 2, kept_s[n] - played_s
    return kept_s, int(crowded)


def _tidy_ends_s(notes: Notes, grid: Grid, begun: list[tuple[int, int]], strokes: Ints) -> Doubles:
    """Each on a line, at least one step after its start."""
    soonest = [grid.after(*place) for place in begun]
    ends = zip(grid.nearest(notes["end_s"]), strokes, strict=True)
    return grid.seconds_of([max(place, soonest[stroke]) for place, stroke in ends])


def quantise(
    notes: Notes, beat: Beat, edits: Edits, is_poly: bool, is_joined: NDArray[np.bool_]
) -> int:
    """Gives the number of notes that the grid has no line for.

    A note that `is_joined` to the one before still is afterwards.
    """
    firsts = stroke_starts(notes)
    strokes = np.searchsorted(firsts, np.arange(len(notes)), side="right") - 1
    felt_s, played_s = felt_times_s(notes, firsts), notes["start_s"].copy()
    grid = fit_grid(
        felt_s[notes["glides_from"][firsts] == 0], beat, menu_for(beat, edits.step_quarters)
    )
    begun = grid.nearest(felt_s)
    moved_s = played_s + edits.strength * (grid.seconds_of(begun)[strokes] - played_s)
    notes["start_s"], crowded = _settled(notes, moved_s, is_poly)
    if edits.tidies_ends:
        tidy_s = _tidy_ends_s(notes, grid, begun, strokes)
        notes["end_s"] += edits.strength * (tidy_s - notes["end_s"])
        notes["end_s"] = np.maximum(notes["end_s"], notes["start_s"] + TOGETHER_S / 2)
    else:
        notes["end_s"] += notes["start_s"] - played_s
    notes["end_s"][np.flatnonzero(is_joined) - 1] = notes["start_s"][is_joined]
    return crowded
