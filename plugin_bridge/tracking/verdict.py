"""Which note, if any, the open attack has brought: what the judge and the papers' rules answer."""

from plugin_bridge.dsp.kernel import Record, kernel, record
from plugin_bridge.tracking import levels
from plugin_bridge.tracking.events import NO_NOTE

VERDICT = record(
    ("note", "i8"),  # NO_NOTE for "no note" and for "wait"
    ("is_fresh", "?"),  # it began at this attack, and not just before it
    ("wait_hops", "i8"),  # until asking again is worth the work
)


@kernel
def give(verdict: Record, note: int, is_fresh: bool, wait_hops: int) -> None:
    verdict.note, verdict.is_fresh, verdict.wait_hops = note, is_fresh, wait_hops


@kernel
def withhold(verdict: Record, wait_hops: int) -> None:
    verdict.note, verdict.is_fresh, verdict.wait_hops = NO_NOTE, False, wait_hops


@kernel
def growth(listener: Record, period_hops: int) -> float:
    """The peak since the attack, over that of the period before it."""
    age = listener.attack.age
    before = levels.peak(listener.levels, levels.WHOLE, age + 2, age + 3 + period_hops)
    return float(listener.attack.peak / (before + 1e-9))
