"""Settles a period that lies nearer the semitone above the note that the judge has named.

The judge reads it as a hard pluck that starts sharp, which it mostly is. But a hard pluck is
rough. A tone that repeats cleanly is steady, and so is the upper note, tuned flat. So is any such
period once the instrument has shown itself to be flat.
"""

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.tracking.clock import HOP, period_of
from plugin_bridge.tracking.events import NO_NOTE
from plugin_bridge.tracking.judge.evidence import WINDOW_HOPS, Evidence
from plugin_bridge.tracking.listening.history import MID

SHORT, LONGER, OVERLAP = 0, 1, 3  # curves
CLEAN = 0.085  # the ADF of hard plucks between two notes was 0.1 or more
NEARER_ABOVE, NEARER_ABOVE_IF_FLAT = 0.52, 0.38  # in semitones
QUICK_HOPS = 11  # a note with a shorter period can afford a longer look
SETTLING_HOPS = 3  # for the filters, after the first period


@kernel
def _deepest(evidence: Evidence, curve: int, note: int, border: float) -> tuple[bool, float]:
    """Whether the dip is nearer the note above, and its depth."""
    best = int(period_of(note - 0.5))
    for lag in range(int(period_of(note + 1.0)), best):
        if evidence.curves[curve, lag, MID] < evidence.curves[curve, best, MID]:
            best = lag
    return best + 0.5 < period_of(note + border), evidence.curves[curve, best, MID] * 1.0


@kernel
def settle(evidence: Evidence, note: int, age: int, highest: int, is_tuned_flat: bool) -> int:
    """The note to send, or NO_NOTE to wait a little."""
    if note == highest:
        return note
    if is_tuned_flat and _deepest(evidence, OVERLAP, note, NEARER_ABOVE_IF_FLAT)[0]:
        return note + 1
    is_above, depth = _deepest(evidence, LONGER, note, NEARER_ABOVE)
    if not is_above:
        return note
    if depth < CLEAN:
        return note + 1
    period_hops = period_of(note * 1.0) / HOP
    repeated_hops = age - period_hops - SETTLING_HOPS
    first_sight = WINDOW_HOPS[LONGER] if period_hops < QUICK_HOPS else WINDOW_HOPS[SHORT]
    may_be_clean = (
        repeated_hops < first_sight or _deepest(evidence, SHORT, note, NEARER_ABOVE)[1] < CLEAN
    )
    return NO_NOTE if may_be_clean and repeated_hops < 2 * WINDOW_HOPS[LONGER] else note
