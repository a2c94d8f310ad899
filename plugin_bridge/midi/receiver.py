"""Reads MIDI as a synth must: notes, held by the pedal, with bends in semitones."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from plugin_bridge.midi import announce, wire

ON, OFF, TUNE, PRESS, HOLD = range(5)  # HOLD is 1 while a pedal may outlast the string
SLIDE = 5  # an ON that goes on with the voice of another note: its channel times NOTES, and key
DEFAULT_BEND_RANGE = 2


class Gesture(NamedTuple):
    kind: int
    channel: int
    key: int
    value: float  # semitones for TUNE, and otherwise from 0 to 1


class Receiver:
    def __init__(self) -> None:
        self._ranges, self._bends = [DEFAULT_BEND_RANGE] * wire.CHANNELS, [0.0] * wire.CHANNELS
        self._parameters = [[announce.NO_PARAMETER] * 2 for _ in range(wire.CHANNELS)]
        self._is_down: dict[tuple[int, int], bool] = {}  # False: only the pedal holds it
        self._pedals: set[int] = set()
        self._frozen: set[tuple[int, int]] = set()

    def _is_sustained(self, channel: int) -> bool:
        return channel in self._pedals or announce.MPE_MANAGER in self._pedals

    def _is_held(self, channel: int, key: int) -> bool:
        return self._is_sustained(channel) or (channel, key) in self._frozen

    def _free_keys(self, channel: int) -> list[int]:
        notes = (note for note in self._is_down if note not in self._frozen)
        return [key for own, key in notes if own == channel]

    def _holds(self, notes: Iterable[tuple[int, int]]) -> Iterator[Gesture]:
        return (Gesture(HOLD, *note, self._is_held(*note)) for note in notes)

    def _let_go(self) -> Iterator[Gesture]:
        for (channel, key), is_down in list(self._is_down.items()):
            if not is_down and not self._is_held(channel, key):
                del self._is_down[channel, key]
                yield Gesture(OFF, channel, key, 0.5)

    def _control(self, channel: int, control: int, value: int) -> None:
        parameter = self._parameters[channel]
        if control in (announce.PARAMETER_COARSE, announce.PARAMETER_FINE):
            parameter[control == announce.PARAMETER_FINE] = value
        elif control == announce.DATA_COARSE and parameter == [0, announce.BEND_RANGE]:
            self._ranges[channel] = value
        elif control == wire.SUSTAIN:
            (self._pedals.add if value >= 64 else self._pedals.discard)(channel)
        elif control == wire.SOSTENUTO:
            own = {note for note in self._is_down if note[0] == channel and value >= 64}
            self._frozen = {note for note in self._frozen if note[0] != channel} | own

    def read(self, status: int, first: int, second: int) -> Iterator[Gesture]:
        kind, channel = status & 0xF0, status & 0x0F
        keys = [key for own, key in self._is_down if own == channel]
        free = self._free_keys(channel)
        if kind == wire.NOTE_ON:
            if first in keys:
                yield Gesture(OFF, channel, first, 0.5)
            self._is_down[channel, first] = True
            yield Gesture(ON, channel, first, second / 127)
            yield from self._holds([(channel, first)] * self._is_held(channel, first))
            if self._bends[channel]:
                yield Gesture(TUNE, channel, first, self._bends[channel])
        elif kind == wire.NOTE_OFF and first in keys:
            self._is_down[channel, first] = False
        elif kind == wire.BEND:
            self._bends[channel] = ((second << 7 | first) / wire.UNBENT - 1) * self._ranges[channel]
            yield from (Gesture(TUNE, channel, key, self._bends[channel]) for key in free)
        elif kind == wire.PRESSURE:
            yield from (Gesture(PRESS, channel, key, first / 127) for key in free)
        elif kind == wire.CONTROL:
            self._control(channel, first, second)
            yield from self._holds(self._is_down if first in (wire.SUSTAIN, wire.SOSTENUTO) else ())
        yield from self._let_go()
