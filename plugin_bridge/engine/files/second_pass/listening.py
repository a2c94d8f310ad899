"""One reading of a recording, by the live tracker and by the network that looks both ways."""

from collections import deque
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plugin_bridge.dsp.records import Doubles, Samples
from plugin_bridge.engine.files.second_pass.expression import Expression
from plugin_bridge.engine.files.second_pass.journal import KIND, VALUE, Journal
from plugin_bridge.engine.tuning_fit import Survey
from plugin_bridge.hindsight.proposals import NOTE, Notes, Proposer
from plugin_bridge.hindsight.settling import settle
from plugin_bridge.music.beat import Beat
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.events import CHORD, END, PITCH, START

BENT = 0.5  # in semitones
MOST_WAITING = 24  # entries of the journal, each a second at most


@dataclass(frozen=True)
class Take:
    preset: Preset
    sample_rate: float
    frames: int
    cents_off: float
    candidates: Notes  # every note that may have been played, with its odds
    expression: Expression

    @property
    def seconds(self) -> float:
        return self.frames / self.sample_rate

    @cached_property
    def beat(self) -> Beat | None:
        from plugin_bridge.hindsight.tempo import find_beat  # librosa is slow to load

        return find_beat(self.candidates[self.candidates["odds"] > 0])

    def close(self) -> None:
        self.expression.close()


class _LiveNotes:
    def __init__(self, sample_rate: float) -> None:
        self._rate, self._ended, self._bent = sample_rate, bytearray(), set[float]()
        self._sounding: dict[float, tuple[float, float, float, bool]] = {}

    def _end(self, note: float, at: float) -> None:
        if note in self._sounding:
            start, peak_db, wait, overlaps = self._sounding.pop(note)
            times_s, wait_s = (start / self._rate, at / self._rate), wait / self._rate
            row = (*times_s, note, 0, peak_db, wait_s, overlaps, note in self._bent)
            self._ended += np.array(row, NOTE).tobytes()
        self._bent.discard(note)

    def see(self, rows: Doubles) -> None:
        is_bend = (rows[:, KIND] == PITCH) & (np.abs(rows[:, VALUE]) > BENT)
        for at, kind, note, value, wait in rows[is_bend | (rows[:, KIND] <= END)].tolist():
            if kind == PITCH:
                self._bent.add(note)
            else:
                self._end(note, at)
            if kind == START:
                self._sounding[note] = (at, value, wait, bool(self._sounding))

    def finish(self, at: int) -> Notes:
        for note in list(self._sounding):
            self._end(note, at)
        return np.frombuffer(self._ended, NOTE)


def is_usual_for(preset: Preset) -> bool:
    """Whoever has chosen a paper's method, or weights of their own, wants to hear those."""
    tracking, poly = preset.tracking, preset.poly
    if preset.is_poly:
        return poly.detector == "network" and not poly.weights
    return tracking.pitch == "judge" and not (tracking.weights or tracking.memory_weights)


def listen(blocks: Iterable[Samples], sample_rate: float, preset: Preset, found: Survey) -> Take:
    is_line = not preset.is_poly
    journal = Journal(preset, sample_rate, found.turns, found.notes.total())
    # Notes under the range are heard too, or their overtones would pass for notes within it.
    lowest, highest = preset.instrument.lowest, preset.instrument.highest
    proposer = Proposer(range(min([lowest, *found.notes]), highest + 1), is_line)
    live, expression, frames = _LiveNotes(sample_rate), Expression(sample_rate), 0
    waiting: deque[Future[None]] = deque()
    with ThreadPoolExecutor(1) as network, ExitStack() as undo:  # the two take about as long
        undo.callback(expression.close)
        for block in blocks:
            frames += len(block)
            for hops, begun, rows in journal.hear(block):
                waiting.append(network.submit(proposer.hear, hops, begun / sample_rate))
                if len(waiting) > MOST_WAITING:
                    waiting.popleft().result()
                live.see(rows)
                expression.add(rows[~np.isin(rows[:, KIND], (START, END, CHORD))])
        for heard in waiting:
            heard.result()
        notes = settle(proposer.finish(), live.finish(frames), is_line)
        undo.pop_all()
    notes["end_s"] = np.minimum(notes["end_s"], frames / sample_rate)
    is_heard = (notes["peak_db"] > preset.effective_gate_db) | (notes["wait_s"] > 0)
    notes = notes[is_heard & (notes["note"] >= lowest)]
    return Take(preset, sample_rate, frames, journal.cents_off, notes, expression)
