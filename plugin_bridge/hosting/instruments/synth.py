"""The built-in synth as a plugin: it gives each note a voice."""

import numpy as np

from plugin_bridge.dsp.records import blank
from plugin_bridge.hosting.instruments import SYNTH, synth_voices
from plugin_bridge.hosting.instruments.base import OwnInstrument
from plugin_bridge.hosting.instruments.synth_voices import SynthState
from plugin_bridge.hosting.parameters import Parameter, plain_parameter
from plugin_bridge.midi.receiver import OFF, ON, TUNE, Gesture

CONTROLS = {
    "shape": ((0, 1, ""), 0.3),  # from a saw to a square
    "cutoff": ((40, 12_000, "Hz"), 400),
    "resonance": ((0, 1, ""), 0.35),
    "sweep": ((0, 6, "octaves"), 3),
    "attack": ((0.1, 2000, "ms"), 1),
    "decay": ((5, 5000, "ms"), 180),
    "sustain": ((0, 1, ""), 0.7),
    "release": ((5, 5000, "ms"), 40),
}


class Synth(OwnInstrument):
    name = id = SYNTH

    def __init__(self) -> None:
        super().__init__()
        self._state = blank(SynthState)
        self._voices: dict[tuple[int, int], int] = {}
        self._list(plain_parameter(name, *control) for name, control in CONTROLS.items())
        self.parameters["shape"].handle = "squareness"  # a record keeps `shape` for itself
        for parameter in self.parameters.values():
            self.set(parameter, parameter.default)

    def activate(self, sample_rate: float, block: int) -> None:
        self._state.sample_rate, self._out = sample_rate, np.zeros((1, block), np.float32)
        self.process_bare()

    def _obey(self, gesture: Gesture) -> None:
        synth, note = self._state, (gesture.channel, gesture.key)
        if gesture.kind == ON:
            voice = int(np.argmin(synth.level + 2 * synth.is_held))
            self._voices = {n: v for n, v in self._voices.items() if v != voice} | {note: voice}
            synth.pitch[voice] = synth.target[voice] = gesture.key
            synth.velocity[voice], synth.envelope[voice], synth.is_held[voice] = gesture.value, 1, 1
        elif gesture.kind == OFF and note in self._voices:
            synth.is_held[self._voices.pop(note)] = 0
        elif gesture.kind == TUNE and note in self._voices:
            synth.target[self._voices[note]] = gesture.key + gesture.value

    def _render(self, start: int, stop: int) -> None:
        synth_voices.render(self._state, self._out, start, stop)

    def get(self, parameter: Parameter) -> float:
        return float(getattr(self._state, parameter.handle))

    def set(self, parameter: Parameter, raw: float, offset: int = 0) -> None:
        setattr(self._state, parameter.handle, raw)
