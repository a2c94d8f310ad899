"""What a rack still hears once another has taken over: the ends of its own notes, and no more."""

import numpy as np

from plugin_bridge.dsp.records import Samples
from plugin_bridge.hosting.plugin import Midi
from plugin_bridge.hosting.rack.stage import RAMP_S
from plugin_bridge.midi import wire

PEDALS, PANICS = (wire.SUSTAIN, wire.SOSTENUTO), (wire.ALL_SOUND_OFF, wire.ALL_NOTES_OFF)
SETTLING_S = 0.2  # longer than an attack is ever filled
AT_REST = {wire.BEND: (0, wire.UNBENT >> 7), wire.PRESSURE: (0, 0)}


class Handover:
    def __init__(self, sample_rate: float, block: int) -> None:
        self.is_playing, self._gain = True, 1.0
        self._settling_blocks, self._unsettled = round(SETTLING_S * sample_rate / block), 0
        self._steps = np.arange(1, block + 1, dtype=np.float32) / np.float32(RAMP_S * sample_rate)
        self.held: set[tuple[int, int]] = (
            set()
        )  # channels, with notes, or pedals as their negatives
        self._moved: set[int] = set()  # the statuses of bends and pressures that it has heard
        self._taken: set[int] = set()  # channels on which another rack has begun a note

    @property
    def is_settled(self) -> bool:
        """Until then, a string that was already ringing would be taken for a pluck."""
        return not self._unsettled

    def wait(self) -> None:
        """It hears nothing until it is handed the notes."""
        self.is_playing, self._gain = False, 0.0

    def _see(self, status: int, first: int, second: int) -> None:
        kind, channel = status & 0xF0, status & 0x0F
        is_pedal = kind == wire.CONTROL and first in PEDALS
        if kind == wire.NOTE_ON or (is_pedal and second):
            self.held.add((channel, -first if is_pedal else first))
        elif kind == wire.NOTE_OFF or is_pedal:
            self.held.discard((channel, -first if is_pedal else first))
        elif kind in AT_REST:
            self._moved.add(status)

    def _is_its_own(self, status: int, first: int, second: int) -> bool:
        kind, channel = status & 0xF0, status & 0x0F
        if kind == wire.NOTE_ON:
            self._taken.add(channel)
        is_slide = (status, first) == (wire.SIGNAL, wire.PAST_RANGE)
        if kind in AT_REST or is_slide:
            channel = second % wire.CHANNELS if is_slide else channel
            return channel not in self._taken and any(own == channel for own, _ in self.held)
        is_release = kind == wire.CONTROL and first in PEDALS + PANICS and not second
        return kind == wire.NOTE_OFF or is_release or (status, first) == (wire.SIGNAL, wire.BEATS)

    def heard(self, midi: Midi) -> Midi:
        own: list[tuple[int, int, int, int]] = []
        for frame, status, first, second in midi:
            if (status, first) == (wire.SIGNAL, wire.HANDOVER):
                self.is_playing, self._taken = bool(second), set()
                self._unsettled = self._settling_blocks * self.is_playing
                if self.is_playing:  # it may have missed the end of a bend
                    own += [(frame, moved, *AT_REST[moved & 0xF0]) for moved in sorted(self._moved)]
            elif self.is_playing or self._is_its_own(status, first, second):
                self._see(status, first, second)
                own.append((frame, status, first, second))
        return own

    def faded(self, dry: Samples) -> Samples:
        """The guitar, for its effects."""
        self._unsettled = max(0, self._unsettled - 1)
        if self.is_playing and self._gain == 1:
            return dry
        gains = np.clip(self._gain + (self._steps if self.is_playing else -self._steps), 0, 1)
        self._gain = float(gains[-1])
        faded: Samples = dry * gains
        return faded
