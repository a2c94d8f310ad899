"""A dropped recording's notes, as the page draws and plays them."""

from typing import Any

import numpy as np

from plugin_bridge.engine import pipeline
from plugin_bridge.engine.files.second_pass.arranging import Arrangement
from plugin_bridge.engine.files.second_pass.listening import Take
from plugin_bridge.engine.files.second_pass.performer import Performer
from plugin_bridge.midi import routing
from plugin_bridge.music import chord_names

STRETCH_S, BEND_STEP_S, STRUM_S = 60, 0.015, 0.06
Shown = list[dict[str, Any]]


def _add_bends(shown: Shown, performer: Performer, sample_rate: float) -> None:
    step = int(STRETCH_S * sample_rate)
    for first in range(0, performer.frames, step):
        owners, times_s, semitones = performer.bends(first, first + step)
        kept = np.unique(times_s // BEND_STEP_S * len(shown) + owners, return_index=True)[1]
        columns = (owners[kept], times_s[kept].round(3), semitones[kept].round(2))
        for owner, *point in zip(*(column.tolist() for column in columns), strict=True):
            shown[owner]["bends"].append(point)


def _add_chords(shown: Shown) -> None:
    sounding: Shown = []
    for note, following in zip(shown, [*shown[1:], {"start": np.inf}], strict=False):
        sounding = [other for other in (*sounding, note) if other["end"] > note["start"]]
        if sounding and following["start"] - note["start"] > STRUM_S:
            keys = [other["key"] for other in sounding]
            name = chord_names.name_of(sum({1 << key % 12 for key in keys}), min(keys))
            for other in sounding:
                other["chord"] = other["chord"] or name


def notes_of(take: Take, arrangement: Arrangement) -> Shown:
    """At the pitches that were played, before any transposition."""
    notes, routes = arrangement.notes, pipeline.mono_settings(take.fitted, take.sample_rate).routing
    columns = (notes["note"], notes["start_s"].round(4), notes["end_s"].round(4), notes["peak_db"])
    shown: Shown = [
        {"key": key, "start": start, "end": end, "chord": "", "bends": []}
        | {"velocity": routing.velocity_of(routes, peak_db)}
        for key, start, end, peak_db in zip(*(column.tolist() for column in columns), strict=True)
    ]
    _add_bends(shown, Performer(take, arrangement), take.sample_rate)
    if take.preset.is_poly:
        _add_chords(shown)
    return shown
