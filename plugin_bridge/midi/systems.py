"""The system's MIDI ports, through mido and python-rtmidi."""

import re
import sys
from dataclasses import dataclass
from typing import Any

from plugin_bridge import names
from plugin_bridge.chatter import silenced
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


def _jack_is_running() -> bool:
    """RtMidi's JACK side only prints a warning when there is no server."""
    try:
        import jack
    except OSError:
        return False
    try:
        jack.Client(f"{OWN_NAME}-probe", no_start_server=True).close()
    except jack.JackError:
        return False
    return True


@dataclass(frozen=True)
class System:
    api: str
    lister: dict[bool, Any]  # kept open, since each new one would show as a client

    def ports(self, *, is_output: bool) -> list[str]:
        if self.api == JACK and not _jack_is_running():
            return []
        return [name for name in self.lister[is_output].get_ports() if OWN_NAME not in name]

    def lasting_name(self, port: str) -> str:
        """Windows ends each name with the port's place in the list."""
        return re.sub(r" \d+$", "", port) if self.api == WINDOWS else port

    def find(self, wanted: str, *, is_output: bool) -> list[str]:
        ports = self.ports(is_output=is_output)
        lasting = {port: self.lasting_name(port) for port in ports}
        found = names.matches(wanted, lasting.values()) or names.matches(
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
        number = getattr(rtmidi, f"API_{api}")
        with silenced():
            if api == "RTMIDI_DUMMY" or (api == JACK and not _jack_is_running()):
                continue
            try:
                name = f"{OWN_NAME}-list"
                listers = {True: rtmidi.MidiOut(number, name), False: rtmidi.MidiIn(number, name)}
            except rtmidi.RtMidiError:
                continue
        return System(api, listers)
    return None
