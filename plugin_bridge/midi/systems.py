"""The system's MIDI ports, through mido and python-rtmidi."""

import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from plugin_bridge import device_names
from plugin_bridge.c_stderr import silenced
from plugin_bridge.errors import BridgeError

VIRTUAL = "virtual"
OWN_NAME = "plugin-bridge"
WINDOWS, JACK = "WINDOWS_MM", "UNIX_JACK"
NO_VIRTUAL_PORTS = (
    "Windows has no virtual MIDI ports. Install loopMIDI, add a port in it, "
    "and pass --midi-out loopMIDI."
)


def no_system_advice() -> str:
    if sys.platform.startswith("linux"):
        fix = "Load ALSA's sequencer (sudo modprobe snd-seq), or start JACK or PipeWire"
    else:
        fix = "Reinstall python-rtmidi"
    return f"No MIDI system was found. {fix}. `transcribe` works without one."


class _JackLister:
    """RtMidi's JACK side neither says that there is no server, nor notices it leave."""

    def __init__(self) -> None:
        self._client: Any = None
        self._has_shut_down = False

    def is_up(self) -> bool:
        if self._has_shut_down:
            self.close()
            return False  # at least once, so that ports on the old server are dropped
        if self._client is None:
            try:
                import jack
            except OSError:
                return False
            with silenced(), suppress(jack.JackError):
                self._client = jack.Client(f"{OWN_NAME}-list", no_start_server=True)
                self._client.set_shutdown_callback(lambda *_: setattr(self, "_has_shut_down", True))
                self._client.activate()
        return self._client is not None

    def ports(self, is_output: bool) -> list[str]:
        kind = {"is_midi": True, "is_input": is_output, "is_output": not is_output}
        return [port.name for port in self._client.get_ports(**kind)] if self._client else []

    def close(self) -> None:
        if self._client:
            with silenced():
                self._client.close()
        self._client, self._has_shut_down = None, False


class _RtMidiLister:
    def __init__(self, api: int) -> None:
        import rtmidi

        name = f"{OWN_NAME}-list"
        self._sides = {True: rtmidi.MidiOut(api, name), False: rtmidi.MidiIn(api, name)}

    def is_up(self) -> bool:
        return True

    def ports(self, is_output: bool) -> list[str]:
        return list(self._sides[is_output].get_ports())

    def close(self) -> None:
        for side in self._sides.values():
            side.delete()


@dataclass(frozen=True)
class System:
    api: str
    lister: _JackLister | _RtMidiLister  # kept open, since each new one shows as a client

    def ports(self, *, is_output: bool) -> list[str]:
        return [name for name in self.lister.ports(is_output) if OWN_NAME not in name]

    def lasting_name(self, port: str) -> str:
        """Windows ends each name with the port's place in the list."""
        return re.sub(r" \d+$", "", port) if self.api == WINDOWS else port

    def find(self, wanted: str, *, is_output: bool) -> list[str]:
        ports = self.ports(is_output=is_output)
        lasting = {port: self.lasting_name(port) for port in ports}
        found = device_names.matches(wanted, lasting.values()) or device_names.matches(
            self.lasting_name(wanted), lasting.values()
        )
        return [wanted] if wanted in ports else [port for port in ports if lasting[port] in found]

    def open(self, port: str, *, is_output: bool) -> Any:
        import rtmidi
        from mido.backends.rtmidi import Input, Output

        if port == VIRTUAL and self.api == WINDOWS:
            raise BridgeError(NO_VIRTUAL_PORTS)
        own = OWN_NAME if is_output else f"{OWN_NAME}-in"
        options = {"name": own, "client_name": own} if port == VIRTUAL else {"name": port}
        try:
            with silenced():
                return (Output if is_output else Input)(api=self.api, **options)
        except (OSError, rtmidi.RtMidiError) as error:
            raise BridgeError(
                f'The MIDI port "{port}" did not open ({error}). Close any program that holds it.'
            ) from error


def find_system() -> System | None:
    try:
        import rtmidi
        from mido.backends.rtmidi import get_api_names
    except ImportError:  # on Linux it needs ALSA's library
        return None
    for api in get_api_names():
        with silenced(), suppress(rtmidi.RtMidiError):
            lister = _JackLister() if api == JACK else _RtMidiLister(getattr(rtmidi, f"API_{api}"))
            if api != "RTMIDI_DUMMY" and lister.is_up():
                return System(api, lister)
    return None
