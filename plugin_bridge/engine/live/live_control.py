"""What changes while playing: the preset, by an edit, a pedal or an action, and the switches."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import mido

from plugin_bridge.dsp.ring import Reader
from plugin_bridge.engine.live.foot_control import FootControl, check_pedals, neighbour
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.tempo import Tempo
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi import wire
from plugin_bridge.preset.draft import Changes, Draft
from plugin_bridge.preset.modulation import FIRST_ACTION_SIGNAL
from plugin_bridge.preset.pedalling import changes_at
from plugin_bridge.preset.pedals import DOWN
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.watching import Loader, WatchedPreset

STEPS = {"next_preset": 1, "previous_preset": -1}


def _reachable(first: Preset, loader: Loader) -> list[Preset]:
    """The presets that its pedals and actions lead to, so that mistakes show now, not on stage."""
    presets, seen = [first], set[str]()
    for preset in presets:
        switches = [str(a.value) for a in preset.all_actions if a.aim[0] == "preset"]
        programs = first.control.programs
        names = [name for name in dict.fromkeys((*programs, *switches)) if name not in seen]
        seen.update(names)
        presets += map(loader, names)
    return presets


def _announced(preset: Preset) -> object:
    midi = preset.midi.model_dump(include={"channel", "bend_range", "mpe", "mpe_channels"})
    return midi, preset.splits, preset.modulation, preset.zones


class LiveControl:
    def __init__(
        self, name: str, loader: Loader, say: Callable[[str], None], draft: Draft | None = None
    ) -> None:
        """With no `draft`, whose `load` is the loader, nothing but its file changes a preset."""
        remembered = draft.remake if draft and draft.remembers(name) else None
        self._watched, self._say, self._draft = WatchedPreset(name, loader, remembered), say, draft
        self.preset = self._watched.preset
        self.rack, self._programs = self.preset.wired_rack, self.preset.control.programs
        self.reachable = _reachable(self.preset, loader)
        self.is_bypassed = self.is_frozen = self._is_sustained = False
        self.tempo, self.foot_control = Tempo(), FootControl()
        self.on_record: Callable[[], None] = lambda: None
        check_pedals(self.preset)
        self.foot_control.follow(self.preset, is_another=True)

    @property
    def preset_name(self) -> str:
        return self._watched.name

    @property
    def may_reach_any_preset(self) -> bool:
        steps = any(pedal.target in STEPS for pedal in self.preset.pedals)
        return steps and not self._programs

    def apply_switches(self, engine: LiveEngine) -> None:
        self.is_frozen &= not self.is_bypassed
        pedals = {"sustain": self._is_sustained, "freeze": self.is_frozen}
        engine.set_switches(bypass=self.is_bypassed, **pedals)

    def _take(self, engine: LiveEngine | None, watched: WatchedPreset, preset: Preset) -> None:
        rack, is_another = preset.wired_rack, watched is not self._watched  # these two can refuse
        check_pedals(preset)
        if engine:
            engine.set_preset(preset)
            if is_another or _announced(preset) != _announced(self.preset):
                engine.announce()
        self._watched, self.preset, self.rack = watched, preset, rack
        self._programs = preset.control.programs or self._programs
        self.foot_control.follow(preset, is_another=is_another)

    def change(self, engine: LiveEngine | None, changes: Changes) -> None:
        """It needs no file. Raises BridgeError, and then nothing has changed."""
        assert self._draft
        with self._draft.changing(self.preset_name, changes):
            try:
                self._take(engine, self._watched, self._draft.remake(self.preset_name))
            except BridgeError as error:
                raise BridgeError(str(error).removeprefix("override: ")) from None

    def reload(self, engine: LiveEngine | None) -> None:
        """Raises BridgeError, and then nothing has changed. So does `switch`."""
        self._take(engine, self._watched, self._watched.reload())

    def switch(self, engine: LiveEngine | None, name: str) -> None:
        watched = WatchedPreset(name, self._watched.loader)
        self._take(engine, watched, watched.preset)

    def _attempt(self, change: Callable[[], None], news: str) -> None:
        try:
            change()
        except BridgeError as error:
            news = f"{error} The old settings stay."
        self._say(news)

    def check_edits(self, engine: LiveEngine) -> None:
        if self._watched.was_edited():
            self._attempt(lambda: self.reload(engine), f"Preset {self.preset_name} was reloaded.")

    def _change_program(self, engine: LiveEngine, number: int) -> None:
        if number >= len(self._programs):
            self._say(f"Program {number} has no preset. List presets in control.programs.")
            return
        name = self._programs[number]
        self._attempt(lambda: self.switch(engine, name), f"Program {number}: preset {name}.")

    def follow_actions(self, engine: LiveEngine, messages: Reader) -> None:
        """The audio thread does the rest of them, but cannot read a preset."""
        rows = messages.read().tolist() if messages.has_news else []
        signals = {row[wire.FIRST] for row in rows if row[wire.STATUS] == wire.SIGNAL}
        for signal, action in enumerate(self.preset.all_actions, FIRST_ACTION_SIGNAL):
            if signal in signals and action.aim[0] == "preset":
                name = str(action.value)
                self._attempt(partial(self.switch, engine, name), f"Action: preset {name}.")

    def press(self, engine: LiveEngine | None, button: str) -> None:
        if button in STEPS:
            others = (self._programs, self._watched.loader, self.preset)
            name = neighbour(self.preset_name, STEPS[button], *others)
            self._attempt(partial(self.switch, engine, name), f"Preset {name}.")
        elif button == "tap" and (bpm := self.tempo.tap(time.monotonic())):
            self.change(engine, {"rack.tempo_bpm": bpm})
        elif button == "record":
            self.on_record()
        elif button in ("freeze", "panic") and engine:
            self.is_frozen = button == "freeze" and not self.is_frozen
            self.apply_switches(engine)
            if button == "panic":
                engine.panic()

    def follow_pedals(self, engine: LiveEngine) -> None:
        for pedal, position in self.foot_control.take_moves().items():
            with suppress(BridgeError):  # as when a soft level is pedalled past the hard one
                self.change(engine, changes_at(self.preset, pedal, position))

    def _obey_controller(self, engine: LiveEngine, number: int, position: int) -> None:
        control, is_down = self.preset.control, position >= DOWN
        is_taken = self.foot_control.listener or self.foot_control.uses(number)
        engine.set_controller(number, position)
        for pedal, is_pressed in self.foot_control.hear(number, position):
            is_held = pedal.target == "freeze" and not pedal.toggles
            if is_pressed != self.is_frozen if is_held else is_pressed:
                self.press(engine, pedal.target)
        if number == control.sustain_cc:
            self._is_sustained = is_down and not is_taken
        elif number == control.bypass_cc and not is_taken and self.is_bypassed != is_down:
            self.is_bypassed = is_down
            self._say("Bypassed." if self.is_bypassed else "Playing again.")
        self.apply_switches(engine)

    def obey(self, engine: LiveEngine, message: mido.Message) -> None:
        if message.type == "control_change":
            self._obey_controller(engine, message.control, message.value)
        elif message.type == "program_change":
            self._change_program(engine, message.program)
        elif message.type == "clock":
            self.tempo.tick(time.monotonic())
        elif message.type == "start":
            self.tempo.starts += 1
