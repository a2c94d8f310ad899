"""The releases that a synth may have missed while it could not be reached."""

from collections.abc import Iterable

import mido

from plugin_bridge.midi.sounding import Hold, release_of
from plugin_bridge.midi.wire import Stamped

UNNOTICED_S = 2.0  # a port can be gone for this long before that is known


def _release_of(message: mido.Message) -> tuple[Hold, mido.Message, bool] | None:
    """A bend counts too: left on, it would put every later note out of tune."""
    if message.type == "pitchwheel":
        return ("bend", message.channel, 0), message.copy(pitch=0), message.pitch != 0
    return release_of(message)


class Debts:
    """They are paid to every listener that comes, since synths return one by one."""

    def __init__(self) -> None:
        self._held: dict[Hold, mido.Message] = {}
        self._ended: dict[Hold, tuple[mido.Message, float]] = {}
        self._owed: dict[Hold, mido.Message] = {}

    def see(self, messages: Iterable[Stamped], now_s: float) -> None:
        for stamped in messages:
            if found := _release_of(stamped.message):
                hold, release, is_held = found
                if is_held:
                    self._held[hold] = release
                elif self._held.pop(hold, None):
                    self._ended[hold] = release, now_s

    def incur(self, now_s: float, *, is_final: bool = False) -> None:
        """For a listener that has gone. With `is_final`, what was playing has gone as well."""
        ended = self._ended.items()
        self._owed |= {
            hold: release for hold, (release, at_s) in ended if now_s - at_s < UNNOTICED_S
        }
        self._owed |= self._held
        self._held = {} if is_final else self._held

    def due(self) -> list[mido.Message]:
        """Less what is being played again."""
        return [release for hold, release in self._owed.items() if hold not in self._held]
