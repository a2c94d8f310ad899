"""Plays sessions one after another, does what the page asks, and stays up with no device at all."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Self

from plugin_bridge.engine.calibration import STEPS
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.live_rack import LiveRack
from plugin_bridge.engine.live.session import TICK_S, Performance, Session, Status
from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.scanning.editing import check_for_desktop
from plugin_bridge.panel import commands, devices, rack_edits, views
from plugin_bridge.panel.guided_calibration import GuidedCalibration
from plugin_bridge.panel.lookups import Lookups
from plugin_bridge.panel.mailbox import Mailbox, encoded
from plugin_bridge.panel.plugin_edits import PluginEdits
from plugin_bridge.panel.server import Server
from plugin_bridge.preset.choices import DeviceChoices
from plugin_bridge.preset.draft import Changes, Draft
from plugin_bridge.preset.library import PresetLibrary
from plugin_bridge.preset.pedalling import slot_changes
from plugin_bridge.preset.state_files import StateFiles
from plugin_bridge.tracking.poly import tracker as poly

PULSE_S = 0.5  # with no audio, the page still hears that the engine is there
LOSING_THE_RACK = (
    commands.Save,
    commands.Choose,
    commands.Add,
    commands.Arrange,
    commands.Link,
    commands.Lists,
)


class PanelController(Performance):
    def __init__(
        self,
        choices: DeviceChoices,
        draft: Draft,
        say: Callable[[str], None],
        *,
        port: int = 0,
        record_in: Path | None = None,
        loops: bool = False,
        on_ready: Callable[[str], None] | None = None,
    ) -> None:
        self._first = self._choices = choices
        self._draft, self._print, self._port, self._on_ready = draft, say, port, on_ready
        self._record_in, self._loops = record_in, loops
        self._session = self._new_session()
        self._files, self._lookups = StateFiles(), Lookups(self._touch)
        self._presets = PresetLibrary(choices.preset, self._files)
        self._edits = PluginEdits(self._files, self._lookups)
        self._mailbox = Mailbox(self._session.live_control.preset)
        self._calibrating: GuidedCalibration | None = None
        self._calibration: dict[str, object] | None = None
        self._problem, self._pulsed_at, self._shown = "", 0.0, object()
        self._is_stale = self._wants_session = True
        self._should_stop = False

    def _new_session(self) -> Session:
        return Session(
            self._choices,
            self._draft.load,
            self._say,
            draft=self._draft,
            record_in=self._record_in,
            loops=self._loops,
            on_tick=self._between_ticks,
        )

    def __enter__(self) -> Self:
        with ExitStack() as undo:
            self._server = Server(self._mailbox, self._port)
            undo.callback(self._server.close)
            undo.callback(self._lookups.close)
            undo.callback(self._files.close)
            undo.callback(self._rescue_unsaved)
            self._playing = undo.enter_context(ExitStack())
            undo.callback(self._gather_edits, waits=True)
            poly.compiled()  # now, since compiling would hold up the playing
            self._open()
            self._show()
            self._undo = undo.pop_all()
        self.address = self._server.address
        self._print(f"Panel: {self.address}")
        if self._on_ready:
            self._on_ready(self.address)
        return self

    def stop(self) -> None:
        self._should_stop = True
        self._session.stop()

    @property
    def _engine(self) -> LiveEngine | None:
        return self._session.connection.engine if self._session.connection else None

    @property
    def _rack(self) -> LiveRack | None:
        return self._session.connection.rack if self._session.connection else None

    def _touch(self) -> None:
        self._is_stale = True

    def _say(self, text: str) -> None:
        self._print(text)
        self._mailbox.post("notice", {"text": text})

    def _fail(self, problem: str) -> None:
        self._problem = problem
        self._print(f"{problem} The panel stays open.")

    def _open(self, is_again: bool = False) -> None:
        self._wants_session, self._problem = False, ""
        try:
            if is_again:
                name = self._session.live_control.preset_name
                self._choices = self._choices.model_copy(update={"preset": name})
                self._record_in = self._session.record_in
                self._session = self._new_session()
            self._playing.enter_context(self._session)
        except BridgeError as error:
            self._fail(str(error))

    def play(self) -> Iterator[Status]:
        while not self._should_stop:
            if self._wants_session:
                self._open(is_again=True)
            if self._engine is None or self._should_stop:
                self._between_ticks()
                time.sleep(5 * TICK_S)
                continue
            try:
                for status in self._session.play():
                    self._publish(status)
                    yield status
                if not (self._should_stop or self._wants_session):
                    self._fail("The recording has ended.")
            except BridgeError as error:
                self._fail(str(error))
            self._gather_edits(waits=True)
            self._playing.close()

    def _publish(self, status: Status) -> None:
        if self._engine:
            frame = views.frame(status, self._engine, self._session.live_control.preset)
            frame["calibrating"] = self._calibrating and self._calibrating.progress
            frame["clock"] = self._session.live_control.tempo.clock_bpm(time.monotonic())
            self._mailbox.post("frame", frame)

    def _unprompted(self) -> tuple[object, ...]:
        """What may change with no command from the page."""
        live_control, connection = self._session.live_control, self._session.connection
        switches = (live_control.is_frozen, live_control.foot_control.listener)
        if connection is None:
            return live_control.preset, switches
        rack = connection.rack
        return (
            live_control.preset,
            switches,
            connection.engine,
            connection.recorder,
            rack.faults,
            rack.window,
        )

    def _show(self) -> None:
        live_control, lookups, engine = self._session.live_control, self._lookups, self._engine
        self._is_stale, self._shown, preset = False, self._unprompted(), live_control.preset
        connection = self._session.connection
        state = self._presets.view(live_control.preset_name, preset) | {
            "settings": views.settings(preset),
            "declared": views.DECLARED,
            "rack": views.rack(preset, lookups, self._rack, self._edits.turned),
            **views.lists(preset),
            **views.scale(preset),
            "frozen": live_control.is_frozen,
            "learning": live_control.foot_control.listener is not None,
            "taking": bool(connection and connection.recorder),
            "plugins": views.plugins(lookups),
            "scanning": lookups.is_scanning,
            "devices": lookups.devices,
            "listing": lookups.is_listing,
            "choices": self._choices.model_dump(),
            "recording": self._first.input if self._first.input_file else None,
            "audio": self._session.summary if engine else None,
            "problem": "" if engine else self._problem or "The audio has stopped. Waiting for it.",
            "cues": len(preset.cues),
            "steps": [text for text, _ in STEPS],
            "calibration": self._calibration,
        }
        self._mailbox.for_files = (preset, self._draft.has_users_tuning(live_control.preset_name))
        self._mailbox.state = encoded("state", state)

    def _between_ticks(self) -> None:
        for command, outcome in self._mailbox.requests():
            try:
                self._obey(command)
            except BridgeError as error:
                outcome.set_exception(error)
            except Exception as error:  # no click may stop the music
                logging.getLogger("plugin_bridge").exception("The panel's request failed.")
                outcome.set_exception(
                    BridgeError(f"That failed ({error}). Nothing else has changed.")
                )
            else:
                self._show()
                outcome.set_result(None)
        self._advance_calibration()
        self._gather_edits()
        if self._is_stale or self._shown != self._unprompted():
            self._show()
        if self._engine is None and time.monotonic() > self._pulsed_at + PULSE_S:
            self._pulsed_at = time.monotonic()
            self._mailbox.post("pulse", {})

    def _advance_calibration(self) -> None:
        try:
            if not self._calibrating or not (found := self._calibrating.advance(self._engine)):
                return
            self._change(found.changes)
            self._calibration = asdict(found)
        except BridgeError as error:
            self._calibration = {"error": str(error)}
        self._calibrating, self._is_stale = None, True

    def _restart(self) -> None:
        self._wants_session = True
        self._session.stop()

    def _listen_for_rack(self) -> None:
        if (
            self._engine
            and self._session.live_control.rack.slots
            and not self._session.sound_rack()
        ):
            self._restart()

    def _change(self, changes: Changes) -> None:
        self._session.live_control.change(self._engine, changes)

    def _gather_edits(self, *, waits: bool = False) -> None:
        live_control = self._session.live_control
        try:
            if self._rack and self._edits.gather(
                self._rack, lambda: live_control.preset, self._change, waits=waits
            ):
                self._touch()
        except BridgeError as error:
            self._say(str(error))

    def _rescue_unsaved(self) -> None:
        for name, preset in self._draft.unsaved().items():
            try:
                kept = self._presets.rescue(name, preset)
                self._print(f"Changes to {name} were not saved, so they are kept as {kept}.")
            except BridgeError as error:
                self._print(f"Changes to {name} could not be kept. {error}")

    def _learn(self, wanted: commands.Learn | None) -> None:
        def assign(controller: int) -> None:
            assert wanted
            try:
                self._gather_edits(waits=True)
                preset = self._session.live_control.preset
                self._change(rack_edits.learned(wanted, controller, preset, self._lookups))
                self._say(f"Controller {controller} is learned.")
            except BridgeError as error:
                self._say(str(error))

        self._session.live_control.foot_control.listener = assign if wanted else None

    def _ask_rack(self, **request: int | None) -> None:
        if self._rack is None:
            raise BridgeError("The rack plays only with an input. Choose one under Devices.")
        self._rack.ask(**request)

    def _take_response(self, command: commands.Response) -> None:
        preset = self._session.live_control.preset
        slot = next(iter(preset.rack.slots[command.slot :]), None)
        if slot is None or slot.plugin.lower() != "convolution":
            raise BridgeError(rack_edits.STALE)
        path = self._files.keep_response(slot, command.audio)
        self._change(slot_changes(preset, command.slot, {"state": path}))

    def _do(self, what: str) -> None:
        live_control, engine = self._session.live_control, self._engine
        if what == "panic" and engine:
            live_control.press(engine, "panic")
        elif what == "revert":
            self._gather_edits(waits=True)
            self._draft.forget(live_control.preset_name)
            live_control.change(engine, {})
        elif what == "scan":
            self._lookups.scan()
        elif what == "find_devices":
            self._lookups.find_devices()
        elif what == "calibrate":
            if engine is None:
                raise BridgeError("There is no input to calibrate. Choose one under Devices.")
            self._calibrating, self._calibration = (
                GuidedCalibration(engine, live_control.preset),
                None,
            )
        elif what == "cancel_calibration":
            self._calibrating = None
        elif what == "cancel_learning":
            self._learn(None)
        elif what == "reload" and self._rack:
            self._lookups.forget_failures()
            self._rack.reload()

    def _obey(self, command: commands.Command) -> None:
        live_control = self._session.live_control
        if isinstance(command, LOSING_THE_RACK):
            self._gather_edits(waits=True)
        match command:
            case commands.Simple():
                self._do(command.do)
            case commands.Set():
                self._change({command.key: command.value})
            case commands.Choose():
                live_control.switch(self._engine, self._presets.find(command.name))
            case commands.Save():
                name = self._presets.save(
                    live_control.preset_name,
                    live_control.preset,
                    command.name,
                    replace=command.replace,
                )
                self._draft.forget(live_control.preset_name)
                self._draft.forget(name)
                live_control.switch(self._engine, name)
                self._say(f"Saved as {command.name}.")
            case commands.Connect():
                offered = (self._first, self._choices, self._lookups.devices)
                self._choices = devices.chosen(command, live_control.preset_name, *offered)
                self._restart()
            case commands.Press():
                live_control.press(self._engine, command.button)
            case commands.Lists():
                self._change(command.model_dump(mode="json", exclude={"do"}, exclude_defaults=True))
            case commands.Learn():
                self._learn(command)
            case commands.Window():
                check_for_desktop()
                self._ask_rack(window=command.slot)
            case commands.Program():
                self._ask_rack(program=command.number, slot=command.slot)
            case commands.Response():
                self._take_response(command)
            case _:
                self._change(rack_edits.changes_for(command, live_control.preset, self._lookups))
        self._listen_for_rack()
