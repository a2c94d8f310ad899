"""Finds a note that had no attack to judge: a volume swell, or one that the judge let pass."""

from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.kernel import Record, kernel, record
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking import levels
from plugin_bridge.tracking.events import NO_NOTE

EVERY_HOPS = 8
NEEDED_HOPS = 48
CLEAN = 0.22  # the ADF of a lone string
OVER_GATE = from_db(22)  # clear of any hum that the gate lets by
SWELL = from_db(5)  # over the quietest moment since the last note: what still rings is no new note

STEADY = record(("note", "i8"), ("hops", "i8"), ("quietest", "f8"))


@kernel
def _cleanest_note(dips: Record, settings: Record) -> int:
    """Every multiple of a period dips as well, so this is the highest note that dips as deep."""
    first, stop = settings.lowest - LOWEST_NOTE, settings.highest + 1 - LOWEST_NOTE
    least = 1.0
    for row in range(first, stop):
        least = min(least, dips.depths[row])
    if least > CLEAN:
        return NO_NOTE
    row = stop - 1
    while dips.depths[row] > 1.5 * least + 0.05:
        row -= 1
    while row > first and dips.depths[row - 1] < dips.depths[row]:
        row -= 1
    return LOWEST_NOTE + row if dips.depths[row + 1] >= dips.depths[row] else NO_NOTE


@kernel
def forget(steady: Record, level: float) -> None:
    steady.hops, steady.quietest = 0, level


@kernel
def find(steady: Record, listener: Record, settings: Record) -> int:
    """Call at every hop with no note sounding."""
    if listener.hops % EVERY_HOPS:
        return NO_NOTE
    level = levels.peak(listener.levels, levels.WHOLE, 0, settings.longest_period_hops)
    steady.quietest = min(steady.quietest, level)
    is_loud = level > max(OVER_GATE * settings.gate, SWELL * steady.quietest)
    note = _cleanest_note(listener.dips, settings) if is_loud else NO_NOTE
    steady.hops = steady.hops + EVERY_HOPS if note == steady.note else 0
    steady.note = note
    return note if steady.hops >= NEEDED_HOPS else NO_NOTE
