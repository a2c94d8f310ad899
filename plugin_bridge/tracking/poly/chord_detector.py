"""Says which chord has been played, once the strum is over.

The slower the strum, the longer the wait, so that its first strings are not taken for a chord.
"""

from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Flags, Struct
from plugin_bridge.tracking.events import CHORD, END, START, Events, report

NOTES = 128
SHORTEST_WAIT_HOPS = 60
GAPS_TO_WAIT = 2.5  # so that one string may go unheard
BURST_HOPS = 30  # more than STRUM_NOTES within this are a quick strum, whatever led up to them
STRUM_NOTES = 3  # so many new notes make a chord anew, even if it is the one that was ringing


class ChordDetector(Struct):
    is_sounding: Annotated[Flags, NOTES]
    hops: int
    new_notes: int  # in the strum that is under way
    last_at: int
    longest_gap: int
    burst_at: int
    burst_notes: int
    mask: int  # of the chord last reported; 0 once it has ended
    bass: int


@kernel
def _sounding(detector: ChordDetector) -> tuple[int, int, int]:
    """The mask of pitch classes, the lowest note, and how many notes."""
    mask = bass = count = 0
    for note in range(NOTES):
        if detector.is_sounding[note]:
            mask, bass, count = mask | 1 << note % 12, bass if count else note, count + 1
    return mask, bass, count


@kernel
def _hear(detector: ChordDetector, events: Events) -> None:
    for n in range(events.count):
        if events.kinds[n] in (START, END):
            detector.is_sounding[events.notes[n]] = events.kinds[n] == START
        if events.kinds[n] == START:
            if detector.new_notes == 0:
                detector.last_at, detector.longest_gap = detector.hops, 0
            detector.longest_gap = max(detector.longest_gap, detector.hops - detector.last_at)
            detector.new_notes, detector.last_at = detector.new_notes + 1, detector.hops
            if detector.hops - detector.burst_at > BURST_HOPS:
                detector.burst_at, detector.burst_notes = detector.hops, 0
            detector.burst_notes += 1
            if detector.burst_notes > STRUM_NOTES:
                detector.longest_gap = min(detector.longest_gap, BURST_HOPS)


@kernel
def listen(detector: ChordDetector, events: Events, slowest_hops: int, strings: int) -> None:
    """Call at every hop. `slowest_hops` is the longest gap between two strings of one strum."""
    detector.hops += 1
    if events.count == 0 and detector.new_notes == 0:
        return
    _hear(detector, events)
    mask, bass, count = _sounding(detector)
    if count == 0:
        if detector.mask:
            report(events, CHORD, 0, 0.0, 0)
        detector.mask = detector.new_notes = 0
    wait = slowest_hops if detector.new_notes == 1 else int(GAPS_TO_WAIT * detector.longest_gap)
    is_whole = detector.new_notes >= strings and count >= strings
    wait = 0 if is_whole or detector.new_notes > strings + 1 else min(wait, slowest_hops)
    if detector.new_notes and detector.hops - detector.last_at >= max(SHORTEST_WAIT_HOPS, wait):
        is_news = (
            mask != detector.mask
            or bass != detector.bass
            or detector.new_notes >= min(STRUM_NOTES, count)
        )
        mask = mask if mask & (mask - 1) else 0  # one pitch class is no chord
        if is_news and (mask or detector.mask):
            report(events, CHORD, bass, mask * 1.0, 0)
            detector.mask, detector.bass = mask, bass
        detector.new_notes = 0


@kernel
def forget(detector: ChordDetector) -> None:
    for note in range(NOTES):
        detector.is_sounding[note] = False
    detector.mask = detector.new_notes = 0
