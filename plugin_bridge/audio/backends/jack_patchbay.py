"""Makes JACK connections as their other ends appear, and never undoes the user's own."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from plugin_bridge import device_names, jack_library
from plugin_bridge.audio.backends.base import Say
from plugin_bridge.midi.ports import PortNews


@dataclass
class _Wish:
    own: str  # a short name, such as "midi_out"
    other: str
    is_announced: bool
    is_met: bool = False
    was_missed: bool = False


class Patchbay:
    """Outlives the server, so that a restart brings back what was connected."""

    def __init__(self) -> None:
        self._wishes: list[_Wish] = []
        self._seen: set[tuple[str, str]] = set()

    def wish(self, own: str, other: str, *, is_announced: bool = True) -> None:
        if not any((wish.own, wish.other) == (own, other) for wish in self._wishes):
            self._wishes.append(_Wish(own, other, is_announced))

    def server_left(self) -> None:
        for own, other in self._seen:
            self.wish(own, other, is_announced=False)
        for wish in self._wishes:
            wish.is_met = False
        self._seen = set()

    def tend(self, client: Any, ports: dict[str, Any], say: Say) -> PortNews:
        for wish in self._wishes:
            own = ports[wish.own]
            kind = {"is_audio": own.is_audio, "is_midi": own.is_midi}
            others = client.get_ports(is_input=own.is_output, is_output=own.is_input, **kind)
            found = [port for port in others if port.name == wish.other] or [
                port
                for port in others
                if device_names.stable(port.name) == device_names.stable(wish.other)
            ]
            if wish.is_met and not found:
                wish.is_met, wish.was_missed = False, wish.is_announced
                if wish.is_announced:
                    say(f'JACK port "{wish.other}" has gone. Waiting for it.')
            elif found and not wish.is_met:
                with suppress(jack_library.load().JackError):  # its client is not active yet
                    if not own.is_connected_to(found[0]):
                        own.connect(found[0])
                    wish.is_met = True
                    if wish.was_missed:
                        wish.was_missed = False
                        say(f'JACK port "{found[0].name}" is back.')
        before = self._seen
        self._seen = {
            (name, other.name) for name, own in ports.items() for other in own.connections
        }
        come, gone = (
            {own for own, _ in pairs} for pairs in (self._seen - before, before - self._seen)
        )
        news = PortNews.NEW_LISTENER if "midi_out" in come else PortNews.NONE
        news |= PortNews.LOST_LISTENER if "midi_out" in gone else PortNews.NONE
        return news | (PortNews.LOST_PEDALS if "midi_in" in gone else PortNews.NONE)
