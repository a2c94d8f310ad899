"""What changes while playing: the preset, by an edit or a program change, and the two pedals."""

from collections.abc import Callable

import mido

from plugin_bridge.engine.live_engine import LiveEngine
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.modulation import wired
from plugin_bridge.preset.watching import Loader, WatchedPreset

PEDAL_DOWN = 64


class Steering:
    def __init__(self, name: str, loader: Loader, say: Callable[[str], None]) -> None:
        self._watched, self._say = WatchedPreset(name, loader), say
        self.preset = self._watched.preset
        self._programs = self.preset.control.programs
        self.reachable = [
            self.preset,
            *map(loader, self._programs),
        ]  # mistakes show now, not on stage
        self.is_bypassed = self._is_sustained = False

    @property
    def preset_name(self) -> str:
        return self._watched.name

    def apply_switches(self, engine: LiveEngine) -> None:
        engine.set_switches(bypass=self.is_bypassed, sustain=self._is_sustained)

    def _take(self, engine: LiveEngine, watched: WatchedPreset, news: str) -> None:
        preset = watched.reload()
        wired(preset.rack, preset.modulation, preset.zones)  # refuses a target that is not there
        engine.set_preset(preset)
        engine.announce()
        self._watched, self.preset = watched, preset
        self._programs = preset.control.programs or self._programs
        self._say(news)

    def check_edits(self, engine: LiveEngine) -> None:
        if self._watched.was_edited():
            try:
                self._take(engine, self._watched, f"Preset {self.preset_name} was reloaded.")
            except BridgeError as error:
                self._say(f"{error} The old settings stay.")

    def _change_program(self, engine: LiveEngine, number: int) -> None:
        if number >= len(self._programs):
            self._say(f"Program {number} has no preset. List presets in control.programs.")
            return
        name = self._programs[number]
        try:
            watched = WatchedPreset(name, self._watched.loader)
            self._take(engine, watched, f"Program {number}: preset {name}.")
        except BridgeError as error:
            self._say(f"{error} The old settings stay.")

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
