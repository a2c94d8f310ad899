"""The waveguide as an instrument: a recorded excitation, at any pitch and plucking point."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from plugin_bridge.dsp.records import blank
from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.instruments import STRING
from plugin_bridge.hosting.instruments.base import OwnInstrument
from plugin_bridge.hosting.parameters import Parameter, plain_parameter
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.midi.receiver import OFF, ON, TUNE, Gesture
from plugin_bridge.strings import waveguide
from plugin_bridge.strings.waveguide import Wave, Waveguide
from plugin_bridge.tracking.clock import hertz_of

CONTROLS = {
    "pluck_point": ((20, 300, "mm"), 130),
    "pickup": ((20, 300, "mm"), 85),
    "length": ((400, 1200, "mm"), 648),
    "decay": ((0.05, 10, "s"), 1.5),
}
LEVEL = 0.3
DAMPING_S, SILENT_S = 0.015, 0.2
DEFAULT_PULSE_S, LONGEST_PULSE_S = 0.0004, 0.05
SHORTEST_PERIOD = 16


@dataclass
class _Voice:
    string: Waveguide
    pushes: Wave
    period: float
    left: float = np.inf  # samples until it is silent


class String(OwnInstrument):
    name = id = STRING

    def __init__(self) -> None:
        super().__init__()
        self._list(plain_parameter(name, *control) for name, control in CONTROLS.items())
        self._values = {key: parameter.default for key, parameter in self.parameters.items()}
        self._voices: dict[tuple[int, int], _Voice] = {}
        self._pulse, self._pulse_rate = (
            np.hanning(33),
            33 / DEFAULT_PULSE_S,
        )

    def load_own_file(self, path: Path) -> None:
        try:
            pulse, self._pulse_rate = soundfile.read(path, always_2d=True)
        except soundfile.SoundFileError as error:
            raise BridgeError(f"{path} is not audio. Make one with `excitation`.") from error
        if len(pulse) > LONGEST_PULSE_S * self._pulse_rate or not np.abs(np.cumsum(pulse)).any():
            raise BridgeError(f"{path} is no single pulse. Make one with `excitation`.")
        self._pulse = pulse[:, 0]

    def activate(self, sample_rate: float, block: int) -> None:
        self._rate, self._out = sample_rate, np.zeros((1, block), np.float32)
        places = np.arange(0, len(self._pulse), self._pulse_rate / sample_rate)
        pulse = np.interp(places, np.arange(len(self._pulse)), self._pulse)
        self._pushes = LEVEL * pulse / np.abs(np.cumsum(pulse)).max()
        waveguide.add_to(blank(Waveguide), 99.0, pulse, self._out[0, :0])

    def _period(self, pitch: float) -> float:
        return max(SHORTEST_PERIOD, self._rate / hertz_of(max(LOWEST_NOTE, pitch)))

    def _obey(self, gesture: Gesture) -> None:
        note, values = (gesture.channel, gesture.key), self._values
        if gesture.kind == ON:
            hand, pickup = (
                min(0.5, values[k] / values["length"]) for k in ("pluck_point", "pickup")
            )
            string = waveguide.make(self._rate, hand, pickup, values["decay"], 0.2)
            self._voices[note] = _Voice(
                string, gesture.value * self._pushes, self._period(gesture.key)
            )
        elif gesture.kind == OFF and note in self._voices:
            self._voices[note].string.decay = np.exp(-1 / (DAMPING_S * self._rate))
            self._voices[note].left = SILENT_S * self._rate
        elif gesture.kind == TUNE and note in self._voices:
            self._voices[note].period = self._period(gesture.key + gesture.value)

    def _render(self, start: int, stop: int) -> None:
        self._out[0, start:stop] = 0
        for note, voice in list(self._voices.items()):
            waveguide.add_to(voice.string, voice.period, voice.pushes, self._out[0, start:stop])
            voice.pushes, voice.left = voice.pushes[stop - start :], voice.left - (stop - start)
            if voice.left < 0:
                del self._voices[note]

    def get(self, parameter: Parameter) -> float:
        return self._values[parameter.handle]

    def set(self, parameter: Parameter, raw: float, offset: int = 0) -> None:
        self._values[parameter.handle] = raw
