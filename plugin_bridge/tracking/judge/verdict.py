"""Whether the open attack has brought a new note, by the memory or by the papers' rules."""

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct
from plugin_bridge.tracking.events import NO_NOTE


class Verdict(Struct):
    note: int  # NO_NOTE for "no note" and for "wait"
    is_slur: bool
    wait_hops: int  # until asking again is worth the work


@kernel
def give(verdict: Verdict, note: int, is_slur: bool, wait_hops: int) -> None:
    verdict.note, verdict.is_slur, verdict.wait_hops = note, is_slur, wait_hops


@kernel
def withhold(verdict: Verdict, wait_hops: int) -> None:
    give(verdict, NO_NOTE, False, wait_hops)
