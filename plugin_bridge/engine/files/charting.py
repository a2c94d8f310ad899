"""All that a chart shows of a take: the notes as they were played, before any MIDI setting."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from plugin_bridge.chart.bends import bend_of
from plugin_bridge.chart.formats import write_chart
from plugin_bridge.chart.layout import lay_out
from plugin_bridge.chart.model import Chart, Played
from plugin_bridge.chart.neck import Neck
from plugin_bridge.dsp.records import Doubles
from plugin_bridge.engine.files.second_pass.arranging import Arrangement, beat_of
from plugin_bridge.engine.files.second_pass.edits import Edits
from plugin_bridge.engine.files.second_pass.listening import Take
from plugin_bridge.engine.files.second_pass.performer import Performer
from plugin_bridge.engine.files.second_pass.placings import STRUM_S
from plugin_bridge.engine.tuning_fit import Fit
from plugin_bridge.midi.programs import usual_program
from plugin_bridge.music.beat import Beat
from plugin_bridge.music.spelling import Signature
from plugin_bridge.rhythm.progression import Change

STRETCH_S, DEAD_S = 60, 0.05
PASSED_S = 0.12  # the most that a slide spends on a fret that it only passes
WIDEST_HAMMER = 4  # in frets. A slur from one fret to a farther one is a slide
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Sheet:
    title: str
    neck: Neck
    signature: Signature
    program: int
    notes: list[Played]
    chords: list[Change]
    beat: Callable[[], Beat | None]

    def write(self, named: Path, draft: Path) -> None:
        """With no beat to go by, the bars count from the first note."""
        beat = self.beat() or Beat(first_s=self.notes[0].start_s if self.notes else 0.0)
        chart = Chart(_NOT_TEXT.sub("?", self.title), self.neck, beat, self.signature, self.program)
        write_chart(lay_out(chart, self.notes, self.chords), named, draft)


def neck_of(fit: Fit, arrangement: Arrangement, capo: int) -> Neck:
    tuning = fit.tuning_down_to(int(arrangement.notes["note"].min(initial=127)))
    return Neck.of(tuning, max(capo, fit.chosen.instrument.frets), capo)


def capo_remarks(neck: Neck, arrangement: Arrangement) -> list[str]:
    count = np.sum(arrangement.notes["note"] < neck.lowest)
    under = f"{count} of the notes are under the capo, so a chart leaves them out."
    return [f"{under} Check the capo and the tuning."] * bool(neck.capo and count)


def _bends(
    take: Take, arrangement: Arrangement, performer: Performer
) -> dict[int, tuple[int, bool]]:
    """By the number of each note that is bent."""
    step = int(STRETCH_S * take.sample_rate)
    ends_s, bends = arrangement.notes["end_s"], dict[int, tuple[int, bool]]()
    for first in range(0, performer.frames, step):  # in overlapping stretches, to spare memory
        owners, times_s, semitones = performer.bends(first, first + 2 * step)
        for owner in np.unique(owners[semitones > 0.5]).tolist():
            own = np.flatnonzero(owners == owner)
            own = own[np.argsort(times_s[own], kind="stable")]
            bends.setdefault(owner, bend_of(times_s[own], semitones[own], ends_s[owner]))
    return bends


def _pitched(take: Take, arrangement: Arrangement, performer: Performer) -> list[Played]:
    bends, notes = _bends(take, arrangement, performer), dict[int, Played]()
    latest: dict[int, int] = {}  # by string, the number of its last note
    rows = arrangement.notes[["start_s", "end_s", "note", "is_slur", "glides_from"]].tolist()
    for number, string in enumerate(performer.placings["string"].tolist()):
        if not string:
            continue
        start_s, end_s, note, is_slur, origin = rows[number]
        before = notes.get(latest.get(string, -1))
        is_slide = bool(origin or (before and abs(note - before.note) > WIDEST_HAMMER))
        if origin and before:  # its pitch was only on its way here
            notes[latest[string]] = before._replace(bend=0)
            if rows[latest[string]][-1] and start_s - before.start_s < PASSED_S:
                start_s = notes.pop(latest[string]).start_s
        bend = bends.get(number, (0, False)) if performer.neck.fret_of(note, string) else (0, False)
        notes[number] = Played(
            start_s, end_s, note, string, is_slur or bool(origin), is_slide, *bend
        )
        latest[string] = number
    return list(notes.values())


def _dead(notes: list[Played], times_s: Doubles) -> Iterator[Played]:
    """A dead note has no pitch to tell its strings, so it takes those of the next stroke."""
    starts_s = np.array([note.start_s for note in notes])
    for at_s in times_s.tolist() if notes else ():
        next_s = starts_s[min(np.searchsorted(starts_s, at_s), len(notes) - 1)]
        for note in notes[slice(*np.searchsorted(starts_s, (next_s, next_s + STRUM_S)))]:
            yield Played(at_s, at_s + DEAD_S, note.note, note.string, is_dead=True)


def sheet_of(
    title: str,
    take: Take,
    arrangement: Arrangement,
    edits: Edits,
    performer: Performer,
    dead_s: Doubles,
) -> Sheet:
    notes = _pitched(take, arrangement, performer)
    return Sheet(
        title,
        performer.neck,
        arrangement.signature or Signature(),
        usual_program(take.preset),
        sorted([*notes, *_dead(notes, dead_s)]),
        arrangement.chords,
        partial(beat_of, take, edits),
    )
