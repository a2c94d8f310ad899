"""The events of one block, in whichever dialect the plugin's note port speaks."""

from bisect import insort
from typing import Any

from plugin_bridge.hosting.formats.clap import abi
from plugin_bridge.hosting.formats.clap.abi import ANY, Table, ffi
from plugin_bridge.hosting.plugin import Midi


class Events:
    def __init__(self) -> None:
        self.waiting: list[Any] = []
        self._receiver: Any = None
        self._in = Table("Inbox", size=lambda _: len(self.waiting), get=self._get)
        self._out = Table("Outbox", push=self._push)
        self.sent: list[tuple[int, int, int, int]] = []  # the plugin's own MIDI, of the last block
        self.inbox, self.outbox = self._in.struct, self._out.struct

    def _get(self, _inbox: Any, index: int) -> Any:
        return self.waiting[index] if index < len(self.waiting) else ffi.NULL

    def _push(self, _outbox: Any, event: Any) -> bool:
        midi = ffi.cast("Midi *", event)
        if (midi.header.space, midi.header.type) == (0, abi.MIDI):
            self.sent.append((midi.header.time, *midi.data))
        return True

    def _add(self, kind: str, event_type: int, offset: int, *fields: Any) -> None:
        event = ffi.new(f"{kind} *", ((ffi.sizeof(kind), offset, 0, event_type, 0), *fields))
        insort(self.waiting, event, key=lambda other: other.header.time)

    def add_change(self, event_type: int, info: Any, value: float, offset: int) -> None:
        self._add("Change", event_type, offset, info.id, info.cookie, ANY, ANY, ANY, ANY, value)

    def add_midi(self, midi: Midi, dialects: int) -> None:
        """Raw MIDI where it is understood, since that carries the pedal and controllers too."""
        if dialects & (abi.MIDI_DIALECT | abi.MPE_DIALECT):
            for offset, *data in midi:
                self._add("Midi", abi.MIDI, offset, 0, data)
        elif dialects & abi.CLAP_DIALECT:
            self._add_notes(midi)

    def _add_notes(self, midi: Midi) -> None:
        from plugin_bridge.midi import receiver  # with numba, which a scan can do without

        self._receiver = self._receiver or receiver.Receiver()
        notes = {receiver.ON: abi.NOTE_ON, receiver.OFF: abi.NOTE_OFF}
        expressions = {receiver.TUNE: abi.TUNING, receiver.PRESS: abi.PRESSURE}
        for offset, *data in midi:
            for kind, channel, key, value in self._receiver.read(*data):
                target = (ANY, 0, channel, key, value)
                if kind in notes:
                    self._add("Note", notes[kind], offset, *target)
                elif kind in expressions:
                    self._add("Expression", abi.NOTE_EXPRESSION, offset, expressions[kind], *target)
