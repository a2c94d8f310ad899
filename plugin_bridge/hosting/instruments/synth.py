"""The built-in synth as a plugin: it gives each note a voice."""

import numpy as np

from plugin_bridge.dsp import native, string_level
from plugin_bridge.dsp.records import Samples, blank, by_name
from plugin_bridge.hosting.instruments import SYNTH, synth_voices
from plugin_bridge.hosting.instruments.base import OwnInstrument
from plugin_bridge.hosting.instruments.synth_voices import SynthState
from plugin_bridge.hosting.parameters import Parameter, plain_parameter
from plugin_bridge.hosting.plugin import Midi
from plugin_bridge.midi.receiver import HOLD, OFF, ON, PRESS, TUNE, Gesture

CONTROLS = {
    "shape": ((0, 1, ""), 0.3),  # from a saw to a square
    "cutoff": ((40, 12_000, "Hz"), 400),
    "resonance": ((0, 1, ""), 0.35),
    "sweep": ((0, 6, "octaves"), 3),
    "attack": ((0.1, 2000, "ms"), 1),
    "decay": ((5, 5000, "ms"), 180),
    "sustain": ((0, 1, ""), 0.7),
    "release": ((5, 5000, "ms"), 40),
    # Stored presets do not name these, so each does nothing by default.
    "follow_level": ((0, 1, ""), 0),
    "follow_filter": ((0, 6, "octaves"), 0),
    "glide": ((0, 1000, "ms"), 0),
    "sub": ((0, 1, ""), 0),
    "sub_floor": ((0, 60, "Hz"), 0),
    "detune": ((0, 50, "cents"), 0),
    "drive": ((0, 1, ""), 0),
    "lfo_rate": ((0.05, 20, "Hz"), 5),
    "lfo_beats": ((0, 8, "beats"), 0),
    "lfo_pitch": ((0, 100, "cents"), 0),
    "lfo_filter": ((0, 4, "octaves"), 0),
    "lfo_level": ((0, 1, ""), 0),
    "pressure_filter": ((-4, 4, "octaves"), 0),
    "pluck_filter": ((-3, 3, "octaves"), 0),
}
JOINED_LEVEL = 0.3  # of its velocity: the last note of a line is still heard, and is glided from


class Synth(OwnInstrument):
    name = id = SYNTH
    hears_string = True

    def __init__(self) -> None:
        super().__init__()
        self._state = blank(SynthState)
        self._address, self._each = native.address_of(self._state), list(self._state.voices)
        self._voices: dict[tuple[int, int], int] = {}
        self._latest = 0
        mode = Parameter("voices", "mono", 0, 1, 0, lambda raw: ("Poly", "Mono")[round(raw)], "", 1)
        self._list([*(plain_parameter(name, *c) for name, c in CONTROLS.items()), mode])
        self.parameters["shape"].handle = "squareness"  # a record keeps `shape` for itself
        for parameter in self.parameters.values():
            self.set(parameter, parameter.default)

    def activate(self, sample_rate: float, block: int) -> None:
        self._state.sample_rate, self._out = sample_rate, np.zeros((1, block), np.float32)
        self._state.heard_pluck, self._silence = self.playing.pluck, np.zeros_like(self._out)
        string_level.configure(self._state.follower, sample_rate)
        self.process_bare()

    def _begin(self, dry: Samples | None) -> None:
        now, dry = self.playing, self._silence if dry is None else dry
        synth_voices.begin_block(self._address, dry, now.hard, now.pluck, now.bpm, now.beats)

    def process(self, audio: Samples, midi: Midi, side: Samples | None) -> Samples:
        self._begin(side)
        return super().process(audio, midi, side)

    def process_bare(self) -> None:
        self._begin(None)
        super().process_bare()

    def _start(self, note: tuple[int, int], velocity: float) -> None:
        """In mono the last voice is taken over, unless a pedal holds it."""
        is_taken_over = self._state.mono >= 0.5 and not self._each[self._latest].is_pedalled
        if not is_taken_over:
            voices = by_name(self._state)["voices"]
            self._latest = int(np.argmin(voices["level"] + 2 * voices["is_held"]))
        number, voice = self._latest, self._each[self._latest]
        self._voices = {n: v for n, v in self._voices.items() if v != number} | {note: number}
        is_joined = is_taken_over and voice.level > JOINED_LEVEL * min(voice.velocity, voice.string)
        voice.slide = voice.pitch + voice.slide - note[1] if is_joined else 0
        voice.pitch = voice.target = note[1]
        if not (is_taken_over and voice.is_held):  # a slur goes on with the same envelope
            voice.velocity, voice.envelope, voice.pressure = velocity, 1, 0
        voice.string = self._state.follower.level / self.playing.hard
        voice.is_held, voice.is_pedalled, voice.age_s = True, False, 0

    def _obey(self, gesture: Gesture) -> None:
        note = (gesture.channel, gesture.key)
        if gesture.kind == ON:
            self._start(note, max(gesture.value, 1 / 127))
        elif note in self._voices:
            voice = self._each[self._voices[note]]
            if gesture.kind == OFF:
                voice.is_held = False
                del self._voices[note]
            elif gesture.kind == TUNE:
                voice.target = gesture.key + gesture.value
            elif gesture.kind == PRESS:
                voice.pressure = gesture.value
            elif gesture.kind == HOLD:
                voice.is_pedalled = bool(gesture.value)

    def _render(self, start: int, stop: int) -> None:
        synth_voices.render(self._address, self._out, start, stop)

    def get(self, parameter: Parameter) -> float:
        return float(getattr(self._state, parameter.handle))

    def set(self, parameter: Parameter, raw: float, offset: int = 0) -> None:
        setattr(self._state, parameter.handle, raw)
