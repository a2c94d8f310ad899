"""The waveguide as an instrument: a recorded excitation, at any pitch and plucking point.

The hand and the pickups stay where they are while a fret shortens the string, so the tone changes
along the neck and from string to string, as it does on the instrument.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from plugin_bridge.dsp.records import blank
from plugin_bridge.hosting.instruments import STRING
from plugin_bridge.hosting.instruments.base import OwnInstrument
from plugin_bridge.hosting.parameters import Parameter, plain_parameter
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.midi.receiver import OFF, ON, TUNE, Gesture
from plugin_bridge.strings import pluck_file, waveguide
from plugin_bridge.strings.pluck_file import Origin
from plugin_bridge.strings.waveguide import Wave, Waveguide
from plugin_bridge.tracking.clock import hertz_of

CONTROLS = {
    "pluck_point": ((20, 300, "mm"), 130),
    "pickup": ((20, 300, "mm"), 85),
    "length": ((400, 1200, "mm"), 648),
    "decay": ((0.05, 10, "s"), 1.5),
    "second_pickup": ((0, 300, "mm"), 0),  # 0 for none
    "coil_spacing": ((0, 30, "mm"), 0),  # of humbuckers
    "fret": ((0, 24, ""), 0),  # each note takes the string that has it nearest this one
}
GUITAR, BASS, LONGEST_GUITAR_MM = (40, 45, 50, 55, 59, 64), (28, 33, 38, 43), 740
FARTHEST = 0.9  # of the sounding length
LEVEL = 0.3
DAMPING_S, SILENT_S = 0.015, 0.2
DEFAULT_PULSE_S = 0.0004
SHORTEST_PERIOD = 16


@dataclass
class _Voice:
    string: Waveguide
    pushes: Wave
    period: float
    left: float = np.inf  # samples until it is silent


def _controls_of(origin: Origin) -> dict[str, float]:
    coils = np.sort(origin.coils_mm)
    spacing = coils[1] - coils[0] if len(coils) % 2 == 0 else np.inf
    is_humbucker = spacing <= CONTROLS["coil_spacing"][0][1]
    pickups = coils.reshape(-1, 1 + is_humbucker).mean(axis=1)
    return {
        "pluck_point": origin.hand_mm,
        "pickup": pickups[0],
        "length": origin.scale_mm,
        "second_pickup": pickups[-1] * (len(pickups) > 1),
        "coil_spacing": spacing if is_humbucker else 0,
        "fret": origin.fret,
    }


class String(OwnInstrument):
    name = id = STRING

    def __init__(self) -> None:
        super().__init__()
        self._list(plain_parameter(name, *control) for name, control in CONTROLS.items())
        self._values = {key: parameter.default for key, parameter in self.parameters.items()}
        self._voices: dict[tuple[int, int], _Voice] = {}
        self._pulse, self._pulse_rate = np.hanning(33), 33 / DEFAULT_PULSE_S
        self._open_notes: tuple[int, ...] = ()

    def load_own_file(self, path: Path) -> None:
        self._pulse, self._pulse_rate, origin = pluck_file.read(path)
        if origin:
            self._open_notes = origin.open_notes
            for key, value in _controls_of(origin).items():
                self._values[key] = float(np.clip(value, *CONTROLS[key][0][:2]))

    def activate(self, sample_rate: float, block: int) -> None:
        self._rate, self._out = sample_rate, np.zeros((1, block), np.float32)
        places = np.arange(0, len(self._pulse), self._pulse_rate / sample_rate)
        pulse = np.interp(places, np.arange(len(self._pulse)), self._pulse)
        self._pushes = LEVEL * pulse / np.abs(np.cumsum(pulse)).max()
        waveguide.add_to(blank(Waveguide), 99.0, pulse, self._out[0, :0])

    def _period(self, pitch: float) -> float:
        return max(SHORTEST_PERIOD, self._rate / hertz_of(max(LOWEST_NOTE, pitch)))

    def _sounding_mm(self, key: int) -> float:
        scale_mm, near = self._values["length"], self._values["fret"]
        strings = self._open_notes or (BASS if scale_mm > LONGEST_GUITAR_MM else GUITAR)
        frets = [key - note for note in strings if note <= key]
        fret = min(frets, key=lambda own: abs(own - near), default=0)
        return float(scale_mm * 0.5 ** (fret / 12))

    def _string_for(self, key: int) -> Waveguide:
        values, half_mm = self._values, self._values["coil_spacing"] / 2
        pickups = [values[name] for name in ("pickup", "second_pickup") if values[name]]
        coils = [mm + side for mm in pickups for side in sorted({-half_mm, half_mm})]
        places = np.array([values["pluck_point"], *coils]) / self._sounding_mm(key)
        hand, *coils_at = places.clip(0, FARTHEST).tolist()
        return waveguide.make(self._rate, hand, coils_at, values["decay"], 0.2)

    def _obey(self, gesture: Gesture) -> None:
        note = (gesture.channel, gesture.key)
        if gesture.kind == ON:
            string, pushes = self._string_for(gesture.key), gesture.value * self._pushes
            self._voices[note] = _Voice(string, pushes, self._period(gesture.key))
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
