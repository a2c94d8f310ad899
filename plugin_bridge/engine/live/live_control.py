"""What changes while playing: the preset, by an edit, a pedal or an action, and the switches."""

from collections.abc import Callable
from functools import partial

import mido

from plugin_bridge.dsp.ring import Reader
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi import wire
from plugin_bridge.preset.modulation import FIRST_ACTION_SIGNAL
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.watching import Loader, WatchedPreset

PEDAL_DOWN = 64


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
    def __init__(self, name: str, loader: Loader, say: Callable[[str], None]) -> None:
        self._watched, self._say = WatchedPreset(name, loader), say
        self.preset = self._watched.preset
        self.rack, self._programs = self.preset.wired_rack, self.preset.control.programs
        self.reachable = _reachable(self.preset, loader)
        self.is_bypassed = self._is_sustained = False

    @property
    def preset_name(self) -> str:
        return self._watched.name

    def apply_switches(self, engine: LiveEngine) -> None:
        engine.set_switches(bypass=self.is_bypassed, sustain=self._is_sustained)

    def _take(self, engine: LiveEngine | None, watched: WatchedPreset) -> None:
        preset = watched.reload()
        rack = preset.wired_rack  # refuses a target that is not there
        if engine:
            engine.set_preset(preset)
            if watched is not self._watched or _announced(preset) != _announced(self.preset):
                engine.announce()
        self._watched, self.preset, self.rack = watched, preset, rack
        self._programs = preset.control.programs or self._programs

    def reload(self, engine: LiveEngine | None) -> None:
        """Raises BridgeError, and then nothing has changed. So does `switch`."""
        self._take(engine, self._watched)

    def switch(self, engine: LiveEngine | None, name: str) -> None:
        self._take(engine, WatchedPreset(name, self._watched.loader))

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

    def obey(self, engine: LiveEngine, message: mido.Message) -> None:
        control = self.preset.control
        if message.type == "control_change":
            engine.set_controller(message.control, message.value)
        if message.type == "program_change":
            self._change_program(engine, message.program)
        elif message.is_cc(control.sustain_cc):
            self._is_sustained = message.value >= PEDAL_DOWN
        elif message.is_cc(control.bypass_cc) and self.is_bypassed != (message.value >= PEDAL_DOWN):
            self.is_bypassed = not self.is_bypassed
            self._say("Bypassed." if self.is_bypassed else "Playing again.")
        self.apply_switches(engine)
