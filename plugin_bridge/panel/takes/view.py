"""A take's notes and bars, as the page draws and plays them."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from plugin_bridge.engine import pipeline
from plugin_bridge.engine.files.marks import marks_of
from plugin_bridge.engine.files.second_pass.arranging import Arrangement
from plugin_bridge.engine.files.second_pass.listening import Take
from plugin_bridge.engine.files.second_pass.performer import Performer
from plugin_bridge.midi import routing
from plugin_bridge.music.beat import Beat
from plugin_bridge.music.spelling import Signature
from plugin_bridge.panel.takes.document import name_of

STRETCH_S, BEND_STEP_S = 60, 0.015
Shown = list[dict[str, Any]]


def _add_bends(shown: Shown, performer: Performer, sample_rate: float) -> None:
    step = int(STRETCH_S * sample_rate)
    for first in range(0, performer.frames, step):
        owners, times_s, semitones = performer.bends(first, first + step)
        kept = np.unique(times_s // BEND_STEP_S * len(shown) + owners, return_index=True)[1]
        kept = kept[np.argsort(owners[kept], kind="stable")]
        owners, times_s, semitones = owners[kept], times_s[kept].round(3), semitones[kept].round(1)
        is_new = (np.diff(owners, prepend=-1) != 0) | (np.diff(semitones, prepend=0) != 0)
        columns = (owners[is_new], times_s[is_new], semitones[is_new])
        for owner, at_s, size in zip(*(column.tolist() for column in columns), strict=True):
            if size or shown[owner]["bends"]:
                shown[owner]["bends"].append((at_s, size))


def notes_of(
    take: Take, arrangement: Arrangement, performer: Performer, corrected: Sequence[str] = ()
) -> Shown:
    """At the pitches that were played. `corrected` has the name for each correction."""
    notes, routes = arrangement.notes, pipeline.mono_settings(take.fitted, take.sample_rate).routing
    heard = arrangement.heard[["note", "start_s", "end_s"]].tolist()
    numbers = arrangement.fixes["number"].tolist()
    velocity_of = cache(partial(routing.velocity_of, routes))
    columns = {
        "id": [
            corrected[n - 1] if n else name_of(*own) for n, own in zip(numbers, heard, strict=True)
        ],
        "key": notes["note"].tolist(),
        "start": notes["start_s"].round(4).tolist(),
        "end": notes["end_s"].round(4).tolist(),
        "velocity": list(map(velocity_of, notes["peak_db"].round(1).tolist())),
        "string": performer.placings["string"].tolist(),
        "is_slur": (notes["is_slur"] | (notes["glides_from"] > 0)).tolist(),
        "bends": [[] for _ in heard],
    }
    shown = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    _add_bends(shown, performer, take.sample_rate)
    return shown


def bars_of(beat: Beat, seconds: float) -> dict[str, Any]:
    """`times_s` begins with a bar line, and `first_bar` is that bar's number."""
    beats = beat.beats_over(seconds)
    return beat.summary() | {
        "times_s": beat.seconds_at(beats).round(4).tolist(),
        "beats": beat.metre.beats,
        "quarters_a_beat": beat.metre.quarters_a_beat,
        "first_bar": round(beats[0] / beat.metre.beats) + 1,
    }


def harmony_of(arrangement: Arrangement, transpose: int) -> dict[str, Any]:
    """As the MIDI file has it."""
    key = (arrangement.signature or Signature()).transposed(transpose)
    marks = marks_of(arrangement, transpose)
    return {
        "key": arrangement.signature and str(arrangement.signature),
        "names": [str(key.spell(note)) for note in range(12)],
        "chords": [(round(at_s, 3), mark.text) for at_s, mark in marks if mark.type == "marker"],
    }
