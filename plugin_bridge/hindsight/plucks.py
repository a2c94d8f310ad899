"""The string of each lone note and the place of each pluck, once a whole recording is heard.

The live tracker's student learns the instrument first. It then hears the notes backward and
forward, so that each is judged by both its neighbours, and a moved pickup switch from both sides.
"""

from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from plugin_bridge.dsp import fft, native
from plugin_bridge.dsp.kernel import kernel, prepare
from plugin_bridge.dsp.native import WORD
from plugin_bridge.dsp.records import Samples, blank
from plugin_bridge.hindsight.proposals import Notes
from plugin_bridge.hindsight.tape import Tape
from plugin_bridge.limits import MOST_STRINGS
from plugin_bridge.once import once
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.clock import HOP, HOP_RATE, RATE, hertz_of, period_of
from plugin_bridge.tracking.pluck import estimator, partials, student
from plugin_bridge.tracking.pluck.estimator import PluckEstimator, PluckSettings

WARMING_NOTES = 200
SURE_COST = 24.0  # of a string, from one direction
OVERLAP_S = 0.03  # two notes that sound together for longer are a chord

Plucks = NDArray[Any]
PLUCK = np.dtype(
    [
        ("start_s", "f8"),
        ("note", "i2"),
        ("mm", "f4"),
        ("sureness", "f4"),  # 0 for a note that was not plucked
        ("is_following", "?"),
        ("string_costs", "f4", MOST_STRINGS),  # from the lowest string
    ]
)
_estimator_at, _settings_at = native.record_at(PluckEstimator), native.record_at(PluckSettings)


@kernel
def _hear(own_at: int, settings_at: int, sound: Samples, note: int, is_plucked: bool) -> None:
    own, settings = _estimator_at(own_at), _settings_at(settings_at)
    own.heard.note, own.heard.is_plucked = note, is_plucked
    fft.transform(own.fft, sound)
    partials.find(own.heard, own.fft, period_of(note * 1.0), len(sound))
    student.attend(own.student, settings.instrument, settings.given)
    own.student.step = student.OPENING
    while own.student.step != student.IDLE:
        student.work(own.student, settings.instrument, own.heard)


@once
def _entry() -> Any:
    return prepare(_hear, (WORD, WORD, types.float32[::1], WORD, types.boolean))


def are_alone(notes: Notes, spans_s: NDArray[Any] | float) -> NDArray[np.bool_]:
    """Whether nothing else sounds in the first moments of each. They are in order."""
    starts_s = notes["start_s"]
    rung_s = np.maximum.accumulate(np.append(0, notes["end_s"]))[:-1]
    stops_s = np.minimum(notes["end_s"] - OVERLAP_S, starts_s + spans_s)
    is_followed = np.append(starts_s[1:], np.inf)[: len(notes)] < stops_s
    return np.asarray((rung_s < starts_s + OVERLAP_S) & ~is_followed)


class _Hearing:
    def __init__(self, notes: Notes, tape: Tape, preset: Preset) -> None:
        self._own, self._settings, self._tape = blank(PluckEstimator), blank(PluckSettings), tape
        estimator.configure(self._own)
        estimator.choose(self._settings, preset)
        self._settings.window_hops += 1  # which live playing gives up, to answer in time
        periods = RATE / np.array([hertz_of(note) for note in notes["note"].tolist()])
        hops = np.array([estimator.window_hops(self._settings, each) for each in periods], int)
        spans_s = hops / HOP_RATE
        is_clear = (notes["end_s"] - notes["start_s"] >= spans_s) & are_alone(notes, spans_s)
        self.notes, self._hops = notes[is_clear], hops[is_clear]

    def of(self, numbers: range) -> Plucks:
        """Those that are not among `numbers` are left blank."""
        found, own = np.zeros(len(self.notes), PLUCK), self._own.student
        found["start_s"], found["note"] = self.notes["start_s"], self.notes["note"]
        addresses = [native.address_of(record) for record in (self._own, self._settings)]
        for n in numbers:
            note, row = self.notes[n], found[n]
            sound = self._tape.read(self._tape.place_of(note["start_s"]), self._hops[n] * HOP)
            is_plucked = not (note["is_slur"] or note["glides_from"])
            _entry()(*addresses, sound, int(note["note"]), is_plucked)
            row["mm"], row["sureness"] = own.verdict.mm, own.verdict.sureness * is_plucked
            row["is_following"], row["string_costs"] = own.is_following, own.verdict.string_costs
        return found


def hear_whole(notes: Notes, tape: Tape, preset: Preset) -> Plucks:
    """`notes` are the likely ones, in order. Those that are too short or not alone are left out."""
    hearing = _Hearing(notes, tape, preset)
    every = range(len(hearing.notes))
    hearing.of(every[-WARMING_NOTES:])
    backward, forward = hearing.of(every[::-1]), hearing.of(every)
    worths = [each["sureness"] + each["is_following"] for each in (backward, forward)]
    found = np.where(worths[0] > worths[1], backward, forward)
    doubts = np.minimum(backward["string_costs"], SURE_COST) + np.minimum(
        forward["string_costs"], SURE_COST
    )
    found["string_costs"] = (doubts - doubts.min(axis=1, keepdims=True)) / 2
    return found
