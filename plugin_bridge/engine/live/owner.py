"""The one owner of the live settings. It outlives every restart of the audio."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

from plugin_bridge.background import in_background
from plugin_bridge.engine.live.foot_control import BYPASS, FREEZE, SUSTAIN, FootControl
from plugin_bridge.engine.live.hand_keeper import HandKeeper
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.set_list import SetList
from plugin_bridge.engine.live.tempo import Tempo
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset import folders, instrument_choice, keeping, pedalling
from plugin_bridge.preset.draft import CommandLine, Draft, changed
from plugin_bridge.preset.layers import Layers
from plugin_bridge.preset.pedalling import TAPPED
from plugin_bridge.preset.pedals import BUTTONS, DOWN, Pedal
from plugin_bridge.preset.rack import WiredRack
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.poly import tracker as poly

STEPS = {"next_preset": 1, "previous_preset": -1}


def _announced(preset: Preset) -> object:
    midi = preset.midi.model_dump(include={"channel", "bend_range", "mpe", "mpe_channels"})
    return midi, preset.splits, preset.modulation, preset.zones


class SettingsOwner:
    """It holds the layers, the set list, the pedals and the switches, and tells the engine.

    Only the thread of the command loop may call it.
    """

    def __init__(
        self,
        name: str,
        command_line: CommandLine,
        say: Callable[[str], None],
        instrument: str | None = None,
    ) -> None:
        """With no `instrument`, those that were last chosen are used."""
        self._say = say
        self.engine: LiveEngine | None = None
        self.set_list, self.foot_control, self.tempo = SetList(), FootControl(), Tempo()
        self.on_record: Callable[[], None] = lambda: None
        self.on_panic: Callable[[], None] = lambda: None
        self.before_leaving: Callable[[], None] = lambda: None  # a preset, or its rack
        self._chord_tracker: Future[object] | None = None
        self._has_chord_tracker = self._was_bypassed = False
        self._wired: tuple[object, WiredRack] = (None, WiredRack())
        self._labelled: tuple[Draft | None, str] = (None, "")
        in_use = instrument_choice.at_start(name, command_line, instrument, say)
        self.layers = Layers(name, command_line, in_use, self._sound, say)
        self.hand = HandKeeper(self.layers)
        self.reachable = self.set_list.reachable(self.layers)

    @property
    def preset(self) -> Preset:
        """As it sounds, with every layer."""
        return self.layers.preset

    @property
    def label(self) -> str:
        if self._labelled[0] is not self.layers.draft:  # finding it reads the preset folders
            self._labelled = self.layers.draft, self.layers.label_of(self.layers.draft.path)
        return self._labelled[1]

    @property
    def rack(self) -> WiredRack:
        """With whose it is, so that what is done in a plugin's window can find its preset."""
        preset, draft = self.preset, self.layers.draft
        whose = {"preset": str(draft.path), "slot_ids": draft.version.slots}
        if self._wired[0] != (preset, whose):
            self._wired = (preset, whose), preset.wired_rack.model_copy(update=whose)
        return self._wired[1]

    @property
    def is_bypassed(self) -> bool:
        return BYPASS in self.foot_control.switches

    @property
    def is_frozen(self) -> bool:
        return FREEZE in self.foot_control.switches

    @property
    def may_reach_any_preset(self) -> bool:
        steps = any(pedal.target in STEPS for pedal in self.preset.pedals)
        return steps and not self.set_list.names

    def prepare_chords(self) -> None:
        """Compiles the chord tracker now. Otherwise that is done while single notes play."""
        poly.compiled()
        self._has_chord_tracker = True

    def _playable(self, preset: Preset) -> Preset:
        if self._has_chord_tracker or not preset.is_poly:
            return preset
        self._chord_tracker = self._chord_tracker or in_background(poly.compiled, gives_way=False)
        return changed(preset, {"tracking.mode": "mono"})

    def _sound(self, preset: Preset, is_another: bool) -> None:
        if self.engine:
            self.engine.set_preset(self._playable(preset))
            if is_another or _announced(preset) != _announced(self.preset):
                self.engine.announce()
        self.set_list.follow(preset)
        self.foot_control.follow(preset, is_another=is_another)

    def start_engine(self, sample_rate: float, **kind: bool) -> LiveEngine:
        self.engine = engine = LiveEngine(self._playable(self.preset), sample_rate, **kind)
        engine.announce()
        self.hand.follow(engine)
        for controller, position in self.foot_control.positions.items():
            engine.set_controller(controller, position)
        self._throw_switches()
        return engine

    def lose_engine(self) -> None:
        self.hand.follow(None)
        self.engine = None
        self.foot_control.let_go()

    def _throw_switches(self) -> None:
        if self.is_bypassed != self._was_bypassed:
            self._was_bypassed = self.is_bypassed
            self._say("Bypassed." if self.is_bypassed else "Playing again.")
        if self.engine:
            sustain = SUSTAIN in self.foot_control.switches
            self.engine.set_switches(
                bypass=self.is_bypassed, sustain=sustain, freeze=self.is_frozen
            )

    def switch(self, path: Path) -> None:
        """Raises BridgeError, and then nothing has changed."""
        self.before_leaving()
        self.hand.collect()
        self.layers.switch(path)

    def go_to(self, name: str, cause: str = "") -> None:
        """It says what became of it."""
        try:
            self.switch(folders.find(name))
            self._say(f"{cause}: preset {self.label}." if cause else f"Preset {self.label}.")
        except BridgeError as error:
            self._say(f"{error} The old settings stay.")

    def change_program(self, number: int) -> None:
        if number >= len(self.set_list.names):
            self._say(f"Program {number} has no preset. List presets in control.programs.")
            return
        self.set_list.place = number
        self.go_to(self.set_list.names[number], f"Program {number}")

    def reload(self) -> None:
        self.before_leaving()
        try:
            self.layers.reload()
            self._say(f"Preset {self.label} was reloaded.")
        except BridgeError as error:
            self._say(f"{error} The old settings stay.")

    def rename(self, draft: Draft, name: str) -> None:
        listed = zip(self.set_list.names, self.set_list.paths(), strict=True)
        names = tuple(name.strip() if path == draft.path.resolve() else own for own, path in listed)
        keeping.rename(self.layers, draft, name)
        self.set_list.names = self.preset.control.programs or names

    def press(self, button: str, times: int = 1) -> None:
        if button in STEPS:
            self.go_to(self.set_list.step(self.layers, STEPS[button] * times))
        elif button == "tap" and (bpm := self.tempo.tap(time.monotonic())):
            self.layers.move(TAPPED, bpm)
        elif button == "record" and times % 2:
            self.on_record()
        elif button == "freeze":
            self.foot_control.turn(FREEZE, self.engine is not None and not self.is_frozen)
        elif button == "panic":
            self.foot_control.let_go()
            self._throw_switches()
            if self.engine:
                self.engine.panic()
            self.on_panic()

    def hear_controller(self, controller: int, position: int) -> None:
        """It is quick. Whatever changes the settings waits for `settle`."""
        if self.engine:
            self.engine.set_controller(controller, position)
        self.foot_control.hear(controller, position)

    def _move(self, pedal: Pedal, position: int) -> None:
        with suppress(BridgeError):  # as when a soft level is pedalled past the hard one
            heard = self.layers.heard
            field = pedalling.field_of(pedal, heard)
            self.layers.move(field, pedal.value_at(position, pedalling.value_of(field, heard)))

    def settle(self) -> None:
        """After each batch of commands: does once what the pedals asked for many times."""
        moves, presses = self.foot_control.take()
        for pedal, position in moves.items():
            self._move(pedal, position)
        for pedal, times in presses.items():
            if pedal.target not in BUTTONS and times % 2:
                self._move(pedal, DOWN)
        for pedal, times in presses.items():
            if pedal.target in BUTTONS:
                self.press(pedal.target, times)
        if self._chord_tracker and self._chord_tracker.done():
            self._chord_tracker = None
            self.prepare_chords()
            with suppress(BridgeError):
                self.layers.take(self.layers.draft)
        self.hand.tend()
        self._throw_switches()

    def close(self) -> None:
        for draft in self.layers.drafts.values():
            if draft.has_edits:
                self._say(
                    f"Changes to {self.layers.label_of(draft.path)} are not saved. "
                    "The page will offer them at the next start."
                )
        self.layers.unsaved.close()
