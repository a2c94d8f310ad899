"""MIDI messages as kernels hold them: rows of a ring, stamped in input samples."""

from typing import Annotated, NamedTuple

import mido

from plugin_bridge.dsp import ring
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Struct
from plugin_bridge.dsp.ring import IntRing
from plugin_bridge.music import chord_names

NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, PRESSURE, BEND = 0x80, 0x90, 0xB0, 0xC0, 0xD0, 0xE0
SONG_POSITION, CLOCK, STOP = 0xF2, 0xF8, 0xFC  # Start and Continue lie between the last two
SUSTAIN, SOSTENUTO, ALL_SOUND_OFF, ALL_NOTES_OFF = 64, 66, 120, 123
SIGNAL = 0x100  # not MIDI: a number and a value, for the rack and the displays
PLUCK_TENTHS = -1  # the number of the signal that carries the plucking point
CHORD = -2  # and of the one that carries a mask of pitch classes times NOTES, plus the bass
FINGERING = -3  # and of the one that carries the value of that event
PAST_RANGE = -4  # and of a bend that MIDI cannot carry: its cents times CHANNELS, plus its channel
HANDOVER = -5  # tells a rack whether new notes are for it
BEATS, A_BEAT = -6, 1_000_000  # and where the song of incoming MIDI clock stands
FULL_SIGNAL = 4096  # a route's highest value
CHANNELS, NOTES = 16, 128
UNBENT = 8192
SENT, PLAYED, STATUS, FIRST, SECOND = range(5)

MESSAGE_ROWS, MESSAGE_WIDTH = 4096, 5


class Outbox(Struct):
    messages: Annotated[IntRing, MESSAGE_ROWS, MESSAGE_WIDTH]
    now: int
    played: int


class Signal(NamedTuple):
    """Travels among the messages, and answers what is asked of them."""

    number: int
    value: int
    type: str = "signal"
    channel: int = -1

    def bytes(self) -> list[int]:
        return [SIGNAL, self.number, self.value]

    def is_cc(self, _control: int) -> bool:
        return False


class Stamped(NamedTuple):
    sent: int  # the sample at which it was known
    played: int  # the sample at which it happened on the string
    message: mido.Message


@kernel
def size_of(status: int) -> int:
    return 2 if PROGRAM <= status < BEND else 3


@kernel
def send(outbox: Outbox, status: int, first: int, second: int) -> None:
    row = outbox.messages.items[ring.slot(outbox.messages, outbox.messages.written)]
    row[SENT], row[PLAYED] = outbox.now, outbox.played
    row[STATUS], row[FIRST], row[SECOND] = status, first, second
    ring.publish(outbox.messages, 1)


def message_of(status: int, first: int, second: int) -> mido.Message:
    """Builds it directly: mido's checks cost more than tracking a block does."""
    if status == SIGNAL:
        return Signal(first, second)
    kind, message = status & 0xF0, mido.Message.__new__(mido.Message)
    fields: dict[str, object]
    if kind == BEND:
        fields = {"type": "pitchwheel", "pitch": (second << 7 | first) - UNBENT}
    elif kind == PRESSURE:
        fields = {"type": "aftertouch", "value": first}
    elif kind == CONTROL:
        fields = {"type": "control_change", "control": first, "value": second}
    elif kind == PROGRAM:
        fields = {"type": "program_change", "program": first}
    else:
        name = "note_on" if kind == NOTE_ON else "note_off"
        fields = {"type": name, "note": first, "velocity": second}
    vars(message).update(fields, time=0, channel=status & 0x0F)
    return message


def chord_in(message: mido.Message) -> str | None:
    """The name that a chord's signal carries: empty if it has none, or the chord is over."""
    is_chord = message.type == "signal" and message.number == CHORD
    return chord_names.name_of(*divmod(message.value, NOTES)) if is_chord else None


def midi_of(rows: list[list[int]]) -> list[mido.Message]:
    return [message_of(*row[STATUS:]) for row in rows if row[STATUS] != SIGNAL]


def stamped(rows: list[list[int]]) -> list[Stamped]:
    return [Stamped(sent, played, message_of(*data)) for sent, played, *data in rows]
