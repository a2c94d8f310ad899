"""What the tracker reports at one hop, in the instrument's own terms. midi/ makes MIDI of it."""

from plugin_bridge.dsp.kernel import Record, kernel, record

NO_NOTE = -1
# The value of START is the pluck's peak in dB, of PITCH semitones from the note, and of LEVEL the
# present peak in dB. BRIGHTNESS runs from 0 to 1, and PLACE is millimetres from the bridge.
START, END, PITCH, LEVEL, BRIGHTNESS, PLACE = range(6)
MOST = 32

EVENTS = record(
    ("kinds", "i8", MOST),
    ("notes", "i8", MOST),
    ("values", "f8", MOST),
    ("ages", "i8", MOST),  # hops since it happened on the string
    ("count", "i8"),
)


@kernel
def report(events: Record, kind: int, note: int, value: float, age: int) -> None:
    at = events.count
    events.kinds[at], events.notes[at] = kind, note
    events.values[at], events.ages[at] = value, age
    events.count += 1
