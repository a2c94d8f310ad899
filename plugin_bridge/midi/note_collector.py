"""Pairs note-ons with their note-offs."""

import math
from dataclasses import dataclass, field
from itertools import takewhile

from plugin_bridge.midi.wire import FINGERING, PLUCK_TENTHS, UNBENT, Stamped, chord_in
from plugin_bridge.tracking.events import PER_FRET


@dataclass
class Note:
    onset_s: float
    offset_s: float
    midi: int
    velocity: int
    channel: int  # from 1
    sent_s: float  # when the note-on went out
    released_s: float  # and the note-off
    bends: list[tuple[float, float]] = field(default_factory=list)  # seconds, semitones
    pluck_mm: float | None = None  # None where the estimate was unsure
    chord: str = ""  # that it was played in
    string: int | None = None  # 1 is the highest
    fret: int | None = None

    @property
    def wait_s(self) -> float:
        return self.sent_s - self.onset_s


class NoteCollector:
    """A note that never ends keeps an infinite end. With a `bend_range`, bends are kept too."""

    def __init__(self, sample_rate: float, bend_range: int = 0) -> None:
        self._rate, self._bend_range = sample_rate, bend_range
        self._sounding: dict[tuple[int, int], Note] = {}
        self.notes: list[Note] = []

    def take_finished(self) -> list[Note]:
        """Those that nothing can change any more. The last may still get its plucking point."""
        finished = list(takewhile(lambda note: math.isfinite(note.offset_s), self.notes[:-1]))
        del self.notes[: len(finished)]
        return finished

    def see(self, stamped: Stamped) -> None:
        message, played_s = stamped.message, stamped.played / self._rate
        sent_s, never = (stamped.sent + 1) / self._rate, float("inf")
        if message.type == "note_on":
            channel = message.channel + 1
            note = Note(played_s, never, message.note, message.velocity, channel, sent_s, never)
            self._sounding[message.channel, message.note] = note
            self.notes.append(note)
        elif message.type == "note_off":
            note = self._sounding.pop((message.channel, message.note))
            note.offset_s, note.released_s = played_s, sent_s
        elif message.type == "signal" and message.number == PLUCK_TENTHS and self.notes:
            self.notes[-1].pluck_mm = message.value / 10
        elif message.type == "signal" and message.number == FINGERING and self.notes:
            if (note := self.notes[-1]).string is None:  # a slur sent as a bend brings another
                note.fret, note.string = divmod(message.value, PER_FRET)
        elif chord := chord_in(message):
            for note in self._sounding.values():
                note.chord = note.chord or chord
        elif message.type == "pitchwheel" and self._bend_range:
            for (channel, _), note in self._sounding.items():
                if channel == message.channel:
                    note.bends.append((played_s, message.pitch / UNBENT * self._bend_range))
