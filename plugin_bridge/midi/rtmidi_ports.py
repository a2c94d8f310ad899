"""ALSA's, macOS's and Windows's MIDI ports, through whichever binding of RtMidi is installed.

python-rtmidi has no wheels after Python 3.12. supriya-midi has, and takes the same calls.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import mido

APIS = {"MACOSX_CORE": 1, "LINUX_ALSA": 2, "UNIX_JACK": 3, "WINDOWS_MM": 4}


def _binding() -> Any:
    return import_module("rtmidi" if find_spec("rtmidi") else "supriya_midi")


@contextmanager
def _as_os_errors() -> Iterator[None]:
    try:
        yield
    except OSError:
        raise
    except Exception as error:  # each binding has classes of its own
        raise OSError(str(error)) from error


def _new_client(api: str, name: str, is_output: bool) -> Any:
    with _as_os_errors():
        binding = _binding()
        number = getattr(binding, "RtMidiAPI", int)(APIS[api])
        client = (binding.MidiOut if is_output else binding.MidiIn)(number, name)
    if client.get_current_api() != APIS[api]:
        raise OSError(f"RtMidi was built without {api}")
    return client


class RtMidiPort:
    def __init__(self, api: str, own: str, other: str | None, is_output: bool) -> None:
        self._client = client = _new_client(api, own, is_output)
        with _as_os_errors():
            if not is_output:
                client.ignore_types(True, False, True)  # all but the clock
            if other is None:
                client.open_virtual_port(own)
            else:
                client.open_port(client.get_ports().index(other), own)

    def send(self, message: mido.Message) -> None:
        with _as_os_errors():
            self._client.send_message(message.bytes())

    def receive(self) -> list[mido.Message]:
        messages = []
        while timed := self._client.get_message():
            with suppress(ValueError):
                messages.append(mido.Message.from_bytes(timed[0]))
        return messages

    def close(self) -> None:
        with _as_os_errors():
            self._client.close_port()
            self._client.delete()


class RtMidiDriver:
    """Raises OSError where the system is not there."""

    def __init__(self, api: str, own: str) -> None:
        self._api, self._sides = api, {side: _new_client(api, own, side) for side in (True, False)}

    def is_up(self) -> bool:
        return True

    def ports(self, is_output: bool) -> list[str]:
        with suppress(OSError), _as_os_errors():  # one may be unplugged as they are listed
            return list(self._sides[is_output].get_ports())
        return []

    def open(self, own: str, other: str | None, is_output: bool) -> RtMidiPort:
        return RtMidiPort(self._api, own, other, is_output)

    def close(self) -> None:
        for side in self._sides.values():
            side.delete()
