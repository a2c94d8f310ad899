"""VST3 has no MIDI controllers: each is a parameter, with one value in a block and no order.

So the messages that set the bend range and the MPE zone go one to a block on each channel.
"""

from collections import deque
from typing import Any

from plugin_bridge.hosting.plugin import Midi

CONTROL = 0xB0
IN_ORDER = (101, 100, 6, 38)
NUDGE = 0.05  # plugins round a controller's value down, and 12 / 127 * 127 is under 12


class Pacer:
    def __init__(self) -> None:
        self.stand_ins: dict[str, Any] = {}  # those parameters, by name
        self._waiting: dict[int, deque[tuple[int, int]]] = {}

    def _deliver(self, channel: int, control: int, value: int) -> bool:
        """False unless it is named as JUCE or DPF names it."""
        names = (f"MIDI CC {channel}|{control}", f"MIDI Ch. {channel + 1} CC {control}")
        for name in self.stand_ins.keys() & names:
            self.stand_ins[name].raw_value = min(1.0, (value + NUDGE) / 127)
            return True
        return False

    def due(self, midi: Midi) -> Midi:
        if not (midi or self._waiting):
            return midi
        now = []
        for offset, status, first, second in midi:
            if status & 0xF0 == CONTROL and first in IN_ORDER:
                self._waiting.setdefault(status & 0x0F, deque()).append((first, second))
            else:
                now.append((offset, status, first, second))
        # A new zone, which comes on the first channel, resets the others' ranges.
        for channel in [0] if 0 in self._waiting else list(self._waiting):
            control, value = self._waiting[channel].popleft()
            if not self._waiting[channel]:
                del self._waiting[channel]
            if not self._deliver(channel, control, value):
                now.insert(0, (0, CONTROL | channel, control, value))
        return now
