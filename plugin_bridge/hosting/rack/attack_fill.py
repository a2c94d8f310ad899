"""Fills the wait for a note with the string's own sound, squared off and filtered like a synth's.

It learns the instrument's level and brightness from each note, so it suits any plugin.
Presets turn it on with the key `bridge`.
"""

import math
from typing import Annotated

import numpy as np

from plugin_bridge.dsp import filters, native, string_level
from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.filters import LowPass
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Samples, Struct, blank
from plugin_bridge.dsp.string_level import StringLevel
from plugin_bridge.hosting.plugin import Playing

OPENING_S, CLOSING_S = 0.0007, 0.025
LONGEST_WAIT_S = 0.07  # with no note by then it was a dead note, and is left as a thump
SETTLING_S = 0.04  # a pluck may go on rising after it has been named
COMPARED_FROM_S, COMPARED_TO_S = 0.008, 0.05
DRIVE, DAMPING = 5.0, 1.2
FIRST_GAIN, FIRST_CUTOFF_HZ = 0.6, 1500.0
GAINS, CUTOFFS_HZ = (0.05, 4.0), (120.0, 5000.0)  # the gains are for playing that peaks at 0.5
LEARNING = 0.4  # of the way, in decibels and octaves, with each note
OURS, THEIRS = range(2)
NO_NOTE = -1


class FillState(Struct):
    string: StringLevel
    filter: LowPass
    step_s: float
    gate: float
    scale: float
    trim: float
    gain: float
    cutoff_hz: float
    opening: float
    waited_s: float
    named_s: float
    is_compared: bool
    previous: Annotated[Doubles, 2]
    energies: Annotated[Doubles, 2]
    slopes: Annotated[Doubles, 2]


_state_at = native.record_at(FillState)


@kernel
def _learn(fill: FillState) -> None:
    ours, theirs = fill.energies[OURS], fill.energies[THEIRS]
    if min(ours, fill.slopes[OURS]) > 1e-12 and theirs > 1e-12:
        gain = fill.gain ** (1 - LEARNING) * (theirs / ours) ** (LEARNING / 2)
        brighter = fill.slopes[THEIRS] / theirs * ours / fill.slopes[OURS]
        fill.gain = min(GAINS[1], max(GAINS[0], gain))
        fill.cutoff_hz *= brighter ** (LEARNING / 2)
        fill.cutoff_hz = min(CUTOFFS_HZ[1], max(CUTOFFS_HZ[0], fill.cutoff_hz))
    fill.is_compared = False


@kernel
def _compare(fill: FillState, side: int, sample: float) -> None:
    if fill.named_s < COMPARED_FROM_S:
        fill.energies[side] = fill.slopes[side] = 0.0
    slope, fill.previous[side] = sample - fill.previous[side], sample
    fill.energies[side] += sample * sample
    fill.slopes[side] += slope * slope


@kernel
def _join(address: int, out: Samples, wet: Samples, dry: Samples, at: int, is_own: bool) -> None:
    """A note starts at frame `at`. `is_own` if it is this instrument's."""
    fill, right = _state_at(address), len(wet) - 1
    string, tuned = fill.string, filters.tuning(fill.cutoff_hz, 1 / fill.step_s)
    for n in range(out.shape[1]):
        has_leapt = string_level.leaps(string, dry[0, n] * 1.0, fill.gate)
        if has_leapt and fill.named_s > SETTLING_S:
            fill.waited_s = 0.0
        if n == at:
            fill.waited_s, fill.named_s, fill.is_compared = LONGEST_WAIT_S, 0.0, is_own
        is_open = fill.waited_s < LONGEST_WAIT_S
        fill.opening += fill.step_s / (OPENING_S if is_open else -CLOSING_S)
        fill.opening = min(1.0, max(0.0, fill.opening))
        fill.waited_s += fill.step_s
        fill.named_s += fill.step_s
        squared = string.level * math.tanh(DRIVE * string.sample / (string.level + 1e-9))
        shaped = fill.scale * filters.low_pass(fill.filter, squared + 1e-20, tuned, DAMPING)
        if fill.is_compared:
            _compare(fill, OURS, shaped)
            _compare(fill, THEIRS, 0.5 * (wet[0, n] + wet[right, n]))
            if fill.named_s > COMPARED_TO_S:
                _learn(fill)
        eased = fill.opening * fill.opening * (3 - 2 * fill.opening)
        own = eased * fill.trim * fill.gain * shaped
        out[0, n], out[1, n] = wet[0, n] + own, wet[right, n] + own


class AttackFill:
    def __init__(self, sample_rate: float, block: int) -> None:
        self._state, self._out = blank(FillState), np.zeros((2, block), np.float32)
        state, self._address = self._state, native.address_of(self._state)
        string_level.configure(state.string, sample_rate)
        state.step_s, state.gain, state.cutoff_hz = 1 / sample_rate, FIRST_GAIN, FIRST_CUTOFF_HZ
        state.waited_s = state.named_s = 1.0

    def adjust(self, trim_db: float, playing: Playing) -> None:
        state = self._state
        state.trim, state.gate, state.scale = from_db(trim_db), playing.gate, 0.5 / playing.hard

    def join(self, wet: Samples, dry: Samples, note_at: int, is_own: bool) -> Samples:
        """The instrument's sound with the fill, until the next call."""
        _join(self._address, self._out, np.ascontiguousarray(wet), dry, note_at, is_own)
        return self._out
