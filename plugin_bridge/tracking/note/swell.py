"""Finds a note that had no attack to judge: a volume swell, or one that the judge let pass."""

from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.events import NO_NOTE
from plugin_bridge.tracking.listener import Listener
from plugin_bridge.tracking.listening import dips, levels
from plugin_bridge.tracking.listening.dips import Dips
from plugin_bridge.tracking.playing_range import PlayingRange

EVERY_HOPS = 8
NEEDED_HOPS = 48
CLEAN = 0.22  # the ADF of a lone string
OVER_GATE = from_db(22)  # clear of any hum that the gate lets by
SWELL = from_db(5)  # over the quietest moment since the last note: what still rings is no new note


class Swell(Struct):
    note: int
    hops: int
    quietest: float


@kernel
def _clean_note(found: Dips, notes: PlayingRange) -> int:
    note = dips.cleanest_note(found, notes.highest)
    depth, above = found.depths[note - LOWEST_NOTE], found.depths[note + 1 - LOWEST_NOTE]
    return note if note >= notes.lowest and depth <= min(CLEAN, above) else NO_NOTE


@kernel
def forget(swell: Swell, level: float) -> None:
    swell.hops, swell.quietest = 0, level


@kernel
def find(swell: Swell, listener: Listener, notes: PlayingRange) -> int:
    """Call at every hop with no note sounding."""
    if listener.hops % EVERY_HOPS:
        return NO_NOTE
    level = levels.peak(listener.levels, levels.WHOLE, 0, notes.longest_period_hops)
    swell.quietest = min(swell.quietest, level)
    is_loud = level > max(OVER_GATE * notes.gate, SWELL * swell.quietest)
    note = _clean_note(listener.dips, notes) if is_loud else NO_NOTE
    swell.hops = swell.hops + EVERY_HOPS if note == swell.note else 0
    swell.note = note
    return note if swell.hops >= NEEDED_HOPS else NO_NOTE
