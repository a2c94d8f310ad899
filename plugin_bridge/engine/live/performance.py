"""Live playing from start to finish: the one loop that runs every command."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from typing import Protocol, Self

from plugin_bridge.engine.live.clients import FileWatcher, MidiClient
from plugin_bridge.engine.live.command_queue import CommandQueue
from plugin_bridge.engine.live.owner import SettingsOwner
from plugin_bridge.engine.live.session import Session, SessionOptions
from plugin_bridge.engine.live.status import Status
from plugin_bridge.preset import set_lists
from plugin_bridge.preset.choices import DeviceChoices
from plugin_bridge.preset.draft import CommandLine

TICK_S = 0.004  # a pedal is obeyed within this
READING_S = 0.064
SWITCH_INTERVAL_S = 0.0005  # Python's default would let the display hold MIDI up for 5 ms


class Client(Protocol):
    def poll(self) -> None:
        """Called every few milliseconds, on the loop's thread."""


class Performance:
    """A context manager. However it is left, every note is released."""

    def __init__(
        self,
        choices: DeviceChoices,
        command_line: CommandLine,
        say: Callable[[str], None],
        options: SessionOptions,
        instrument: str | None = None,
    ) -> None:
        self.listeners, self._should_stop, self._undo = [say], False, ExitStack()
        self.commands = CommandQueue(self.say)
        gig = set_lists.find(choices.set_list) if choices.set_list else None
        self.owner = SettingsOwner(choices.preset, command_line, self.say, instrument, gig)
        self.session = Session(choices, self.owner, self.say, options)
        self.clients: list[Client] = [
            MidiClient(self.owner, self.session, self.commands),
            FileWatcher(self.owner, self.commands),
        ]

    def say(self, text: str) -> None:
        for listener in self.listeners:
            with suppress(OSError):  # a terminal that has been closed must not cut anything short
                listener(text)

    def __enter__(self) -> Self:
        with ExitStack() as undo:
            undo.callback(sys.setswitchinterval, sys.getswitchinterval())
            sys.setswitchinterval(SWITCH_INTERVAL_S)
            undo.callback(self.owner.close)
            if any(preset.is_poly for preset in self.owner.reachable):
                self.owner.prepare_chords()
            undo.callback(self.session.close)
            self.session.start()
            self._undo = undo.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._undo.close()

    def stop(self) -> None:
        """Ends `play`. Safe in a signal handler or on another thread."""
        self._should_stop = True

    def pause(self, wait: Callable[[], None]) -> None:
        """Lets go of the notes and the devices while `wait` runs. Safe in a signal handler."""

        def run() -> None:
            self.session.rest()
            wait()

        self.commands.put(run, "pause")

    def tick(self) -> None:
        for client in self.clients:
            client.poll()
        self.commands.put(self.owner.settle)
        self.commands.run_waiting()
        self.session.follow()

    def play(self) -> Iterator[Status]:
        """About 15 times a second while there is audio, until `stop` or the end of a file."""
        while not (self._should_stop or self.session.is_over):
            due_s = time.monotonic() + READING_S
            while time.monotonic() < due_s:
                self.tick()
                time.sleep(TICK_S)
            if status := self.session.tend():
                yield status


def listening(
    choices: DeviceChoices,
    command_line: CommandLine,
    say: Callable[[str], None],
    instrument: str | None = None,
    *,
    waits: bool = True,
) -> Performance:
    """One that sends no MIDI and makes no sound."""
    options = SessionOptions(sends_midi=False, waits=waits)
    performance = Performance(choices.only_listening(), command_line, say, options, instrument)
    performance.owner.hand.may_store = False
    return performance
