"""Notices a finger touching the middle of a ringing string, which leaves it an octave higher.

The old period still fits such a note, and there is no attack, so nothing else would tell.
"""

from plugin_bridge.dsp import compare
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct
from plugin_bridge.tracking.listening.history import History

EVERY_HOPS = 4
HAS_ODD_PARTIALS, HAS_NONE = 0.5, 0.95  # likeness at half the period
SUDDEN_HOPS = 120  # a fundamental that merely dies away takes longer
CONFIRM_HOPS = 28
LOSING, USUAL_SHARE = 0.3, 0.06  # a rise in that likeness, over its recent mean
STILL_RINGING = 0.2  # of the level before the touch


class NaturalHarmonic(Struct):
    since_odd_hops: int
    even_hops: int
    odd_level: float
    usual_likeness: float
    is_losing_odd: bool


@kernel
def begin(harmonic: NaturalHarmonic) -> None:
    harmonic.since_odd_hops, harmonic.even_hops = SUDDEN_HOPS, 0
    harmonic.usual_likeness, harmonic.is_losing_odd = HAS_ODD_PARTIALS, False


@kernel
def may_be_touched(harmonic: NaturalHarmonic, level: float) -> bool:
    is_sudden = harmonic.since_odd_hops < SUDDEN_HOPS
    is_sudden &= harmonic.since_odd_hops > 0 or harmonic.is_losing_odd
    return bool(is_sudden and level > STILL_RINGING * harmonic.odd_level)


@kernel
def is_touched(
    harmonic: NaturalHarmonic, history: History, hops: int, period: float, level: float
) -> bool:
    if hops % EVERY_HOPS:
        return False
    sound = history.whole[history.now :]
    likeness = compare.likeness(sound, int(period / 2 + 0.5), int(period))
    harmonic.is_losing_odd = likeness > harmonic.usual_likeness + LOSING
    harmonic.usual_likeness += USUAL_SHARE * (likeness - harmonic.usual_likeness)
    harmonic.since_odd_hops += EVERY_HOPS
    harmonic.even_hops = harmonic.even_hops + EVERY_HOPS if likeness > HAS_NONE else 0
    if likeness < HAS_ODD_PARTIALS:
        harmonic.since_odd_hops, harmonic.odd_level = 0, level
    return bool(may_be_touched(harmonic, level) and harmonic.even_hops >= CONFIRM_HOPS)
