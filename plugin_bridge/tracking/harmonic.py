"""Notices a finger touching the middle of a ringing string, which leaves it an octave higher.

The old period still fits such a note, and there is no attack, so nothing else would tell.
"""

from plugin_bridge.dsp import compare
from plugin_bridge.dsp.kernel import Record, kernel, record

EVERY_HOPS = 4
HAS_ODD_PARTIALS, HAS_NONE = 0.5, 0.95  # likeness at half the period
SUDDEN_HOPS = 120  # a fundamental that merely dies away takes longer
CONFIRM_HOPS = 28
STILL_RINGING = 0.2  # of the level before the touch

HARMONIC = record(("since_odd_hops", "i8"), ("even_hops", "i8"), ("odd_level", "f8"))


@kernel
def begin(harmonic: Record) -> None:
    harmonic.since_odd_hops, harmonic.even_hops = SUDDEN_HOPS, 0


@kernel
def is_touched(harmonic: Record, listener: Record, period: float, level: float) -> bool:
    if listener.hops % EVERY_HOPS:
        return False
    h, sound = harmonic, listener.history.whole[listener.history.now :]
    likeness = compare.likeness(sound, int(period / 2 + 0.5), int(period))
    h.since_odd_hops += EVERY_HOPS
    h.even_hops = h.even_hops + EVERY_HOPS if likeness > HAS_NONE else 0
    if likeness < HAS_ODD_PARTIALS:
        h.since_odd_hops, h.odd_level = 0, level
    was_sudden = h.since_odd_hops < SUDDEN_HOPS and level > STILL_RINGING * h.odd_level
    return bool(was_sudden and h.even_hops >= CONFIRM_HOPS)
