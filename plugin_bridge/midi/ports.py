"""Open MIDI ports that outlive being unplugged."""

import threading
from collections.abc import Callable
from contextlib import suppress
from enum import Flag, auto
from typing import Any

import mido

from plugin_bridge import device_names
from plugin_bridge.c_stderr import silenced
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi import systems
from plugin_bridge.midi.sounding import Sounding
from plugin_bridge.midi.systems import VIRTUAL, System

Say = Callable[[str], None]


class PortNews(Flag):
    NONE = 0
    NEW_LISTENER = auto()
    LOST_LISTENER = auto()
    LOST_PEDALS = auto()


class _Port:
    def __init__(self, system: System, wanted: str, is_output: bool, also_known: list[str]) -> None:
        self._system, self.is_output = system, is_output
        found = [VIRTUAL] if wanted.lower() == VIRTUAL else system.find(wanted, is_output=is_output)
        kind = "output" if is_output else "input"
        if len(found) > 1:
            raise BridgeError(
                f'"{wanted}" fits {device_names.listed(found)}. Give more of the name.'
            )
        if not found:
            known = device_names.listed([*also_known, *system.ports(is_output=is_output)])
            raise BridgeError(f'No MIDI {kind} is named "{wanted}". Those present: {known}.')
        self.name, self._lock, self._sounding = found[0], threading.Lock(), Sounding()
        self._open: Any = system.open(self.name, is_output=is_output)
        self.label = f'MIDI {kind} "{systems.OWN_NAME if self.name == VIRTUAL else self.name}"'

    def send(self, message: mido.Message) -> None:
        with self._lock:
            if self._open:
                try:
                    self._open.send(message)
                    self._sounding.see(message)
                except OSError:
                    pass  # unplugged a moment ago, which `check` will find

    def release(self) -> None:
        with self._lock:
            releases = self._sounding.releases()
        for message in releases:
            self.send(message)

    def receive(self) -> list[mido.Message]:
        return list(self._open.receive()) if self._open else []

    def close(self) -> None:
        with self._lock:
            port, self._open = self._open, None
        if port:
            with silenced(), suppress(OSError):
                port.close()

    def check(self, say: Say, is_system_up: bool) -> PortNews:
        present = [VIRTUAL] if is_system_up else []
        if is_system_up and self.name != VIRTUAL:
            present = self._system.find(self.name, is_output=self.is_output)
        if self._open and self.name not in present:
            say(f"{self.label} has gone. Waiting for it.")
            self.close()
            return PortNews.LOST_LISTENER if self.is_output else PortNews.LOST_PEDALS
        if self._open or len(present) != 1:
            return PortNews.NONE
        try:
            port = self._system.open(present[0], is_output=self.is_output)
        except BridgeError:
            return PortNews.NONE
        with self._lock:
            self.name, self._open = present[0], port
        self.release()  # a synth with its own power still holds what it last heard
        say(f"{self.label} is back.")
        return PortNews.NEW_LISTENER if self.is_output else PortNews.NONE


class Ports:
    """`send` may be called from one other thread."""

    def __init__(self) -> None:
        self._ports: tuple[_Port, ...] = ()
        self._system: System | None = None

    def add(self, name: str, also_known: list[str], *, is_output: bool) -> None:
        """`also_known` are the other ports that a refusal should list."""
        self._system = self._system or systems.find_system()
        if self._system is None:
            raise BridgeError(systems.no_system_advice())
        if not self._ports and not self._system.driver.is_up():
            raise BridgeError(systems.no_system_advice())
        self._ports += (_Port(self._system, name, is_output, also_known),)

    @property
    def labels(self) -> list[str]:
        return [port.label for port in self._ports]

    @property
    def has_outputs(self) -> bool:
        return any(port.is_output for port in self._ports)

    def send(self, message: mido.Message) -> None:
        for port in self._ports:
            if port.is_output:
                port.send(message)

    def receive(self) -> list[mido.Message]:
        return [m for port in self._ports if not port.is_output for m in port.receive()]

    def release(self) -> None:
        for port in self._ports:
            port.release()

    def check(self, say: Say) -> PortNews:
        is_up, news = self._system is not None and self._system.driver.is_up(), PortNews.NONE
        for port in self._ports:
            news |= port.check(say, is_up)
        return news

    def close(self) -> None:
        for port in self._ports:
            port.close()
        if self._system:
            self._system.driver.close()
