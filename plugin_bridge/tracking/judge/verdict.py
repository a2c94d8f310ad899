"""Which note, if any, the open attack has brought: what the judge and the papers' rules answer."""

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct
from plugin_bridge.tracking.events import NO_NOTE
from plugin_bridge.tracking.listening import levels
from plugin_bridge.tracking.listening.levels import Levels
from plugin_bridge.tracking.onset.attack import Attack


class Verdict(Struct):
    note: int  # NO_NOTE for "no note" and for "wait"
    is_fresh: bool  # it began at this attack, and not just before it
    wait_hops: int  # until asking again is worth the work


@kernel
def give(verdict: Verdict, note: int, is_fresh: bool, wait_hops: int) -> None:
    verdict.note, verdict.is_fresh, verdict.wait_hops = note, is_fresh, wait_hops


@kernel
def withhold(verdict: Verdict, wait_hops: int) -> None:
    verdict.note, verdict.is_fresh, verdict.wait_hops = NO_NOTE, False, wait_hops


@kernel
def growth(attack: Attack, recent: Levels, period_hops: int) -> float:
    """The peak since the attack, over that of the period before it."""
    age = attack.age
    before = levels.peak(recent, levels.WHOLE, age + 2, age + 3 + period_hops)
    return float(attack.peak / (before + 1e-9))
