"""What puts commands on the queue besides the page: incoming MIDI, and edits to files."""

import math
import time
from functools import partial

import mido

from plugin_bridge.engine.live.command_queue import CommandQueue
from plugin_bridge.engine.live.owner import SettingsOwner
from plugin_bridge.engine.live.session import Session
from plugin_bridge.preset.modulation import FIRST_ACTION_SIGNAL
from plugin_bridge.preset.watching import Watch

PROGRAM_REST_S = 0.15  # a knob that scrolls through programs must not load each one's plugins
WATCH_S = 0.2


class MidiClient:
    def __init__(self, owner: SettingsOwner, session: Session, commands: CommandQueue) -> None:
        self._owner, self._session, self._commands = owner, session, commands
        self._program: int | None = None
        self._changed_at = -math.inf

    def _pass_program(self) -> None:
        number, self._program = self._program, None
        if number is not None:
            self._changed_at = time.monotonic()
            self._commands.put(partial(self._owner.change_program, number), "program")

    def _hear(self, message: mido.Message) -> None:
        owner = self._owner
        if message.type == "control_change":
            self._pass_program()  # this may be meant for its preset
            self._commands.put(partial(owner.hear_controller, message.control, message.value))
        elif message.type == "program_change" and message.program < len(owner.set_list.names):
            self._program = message.program
        elif message.type == "program_change":
            self._commands.put(partial(owner.change_program, message.program), "no program")
        elif message.type == "clock":
            self._commands.put(partial(owner.tempo.tick, owner.played_s))
        elif message.type in ("start", "songpos"):
            self._commands.put(partial(owner.tempo.locate, getattr(message, "pos", 0)))
        if message.type in ("start", "continue", "stop"):
            self._commands.put(partial(owner.tempo.roll, message.type != "stop"))

    def _follow_actions(self) -> None:
        """The audio thread does the rest of them, but cannot read a preset."""
        signals = self._session.connection.take_signals() if self._session.connection else ()
        actions = self._owner.preset.all_actions if signals else ()
        for signal, action in enumerate(actions, FIRST_ACTION_SIGNAL):
            if signal in signals and action.aim[0] == "preset":
                self._commands.put(
                    partial(self._owner.go_to, str(action.value), cause="Action"), "action"
                )

    def poll(self) -> None:
        for message in self._session.incoming():
            self._hear(message)
        if self._session.take_loss_of_pedals():  # after the last that they sent
            self._commands.put(self._owner.foot_control.let_go)
        if time.monotonic() > self._changed_at + PROGRAM_REST_S:
            self._pass_program()
        self._follow_actions()


class FileWatcher:
    def __init__(self, owner: SettingsOwner, commands: CommandQueue) -> None:
        self._owner, self._commands, self._due_s = owner, commands, 0.0
        self._watch, self._set_watch = Watch(), Watch()

    def poll(self) -> None:
        if time.monotonic() >= self._due_s:
            self._due_s = time.monotonic() + WATCH_S
            if self._watch.was_edited(self._owner.layers.stamps):
                self._commands.put(self._owner.reload, "reload")
            if self._set_watch.was_edited(self._owner.set_list.stamps):
                self._commands.put(partial(self._owner.use_set, self._owner.set_list.path), "set")
