"""Says which chord has been played, once the strum is over.

The slower the strum, the longer the wait, so that its first strings are not taken for a chord.
"""

from plugin_bridge.dsp.kernel import Record, kernel, record
from plugin_bridge.tracking.events import CHORD, END, START, report

NOTES = 128
SHORTEST_WAIT_HOPS = 60
GAPS_TO_WAIT = 2.5  # so that one string may go unheard
BURST_HOPS = 30  # more than STRUM_NOTES within this are a quick strum, whatever led up to them
STRUM_NOTES = 3  # so many new notes make a chord anew, even if it is the one that was ringing

HARMONY = record(
    ("is_sounding", "u1", NOTES),
    ("hops", "i8"),
    ("new_notes", "i8"),  # in the strum that is under way
    ("last_at", "i8"),
    ("longest_gap", "i8"),
    ("burst_at", "i8"),
    ("burst_notes", "i8"),
    ("mask", "i8"),  # of the chord last reported; 0 once it has ended
    ("bass", "i8"),
)


@kernel
def _sounding(harmony: Record) -> tuple[int, int, int]:
    """The mask of pitch classes, the lowest note, and how many notes."""
    mask = bass = count = 0
    for note in range(NOTES):
        if harmony.is_sounding[note]:
            mask, bass, count = mask | 1 << note % 12, bass if count else note, count + 1
    return mask, bass, count


@kernel
def _hear(h: Record, events: Record) -> None:
    for n in range(events.count):
        if events.kinds[n] in (START, END):
            h.is_sounding[events.notes[n]] = events.kinds[n] == START
        if events.kinds[n] == START:
            if h.new_notes == 0:
                h.last_at, h.longest_gap = h.hops, 0
            h.longest_gap = max(h.longest_gap, h.hops - h.last_at)
            h.new_notes, h.last_at = h.new_notes + 1, h.hops
            if h.hops - h.burst_at > BURST_HOPS:
                h.burst_at, h.burst_notes = h.hops, 0
            h.burst_notes += 1
            if h.burst_notes > STRUM_NOTES:
                h.longest_gap = min(h.longest_gap, BURST_HOPS)


@kernel
def listen(h: Record, events: Record, slowest_hops: int, strings: int) -> None:
    """Call at every hop. `slowest_hops` is the longest gap between two strings of one strum."""
    h.hops += 1
    if events.count == 0 and h.new_notes == 0:
        return
    _hear(h, events)
    mask, bass, count = _sounding(h)
    if count == 0:
        if h.mask:
            report(events, CHORD, 0, 0.0, 0)
        h.mask = h.new_notes = 0
    wait = slowest_hops if h.new_notes == 1 else int(GAPS_TO_WAIT * h.longest_gap)
    is_whole = h.new_notes >= strings and count >= strings
    wait = 0 if is_whole or h.new_notes > strings + 1 else min(wait, slowest_hops)
    if h.new_notes and h.hops - h.last_at >= max(SHORTEST_WAIT_HOPS, wait):
        is_news = mask != h.mask or bass != h.bass or h.new_notes >= min(STRUM_NOTES, count)
        mask = mask if mask & (mask - 1) else 0  # one pitch class is no chord
        if is_news and (mask or h.mask):
            report(events, CHORD, bass, mask * 1.0, 0)
            h.mask, h.bass = mask, bass
        h.new_notes = 0


@kernel
def forget(h: Record) -> None:
    for note in range(NOTES):
        h.is_sounding[note] = False
    h.mask = h.new_notes = 0
