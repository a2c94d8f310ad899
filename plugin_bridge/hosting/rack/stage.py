"""One plugin in the rack, with its gain, mix and bypass, and parameters that glide."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from plugin_bridge.dsp import mixing
from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.records import Samples
from plugin_bridge.hosting.parameters import Parameter, key_of
from plugin_bridge.hosting.plugin import Midi, Plugin
from plugin_bridge.hosting.rack.attack_fill import NO_NOTE, AttackFill
from plugin_bridge.midi import wire
from plugin_bridge.preset.rack import Effect, HostedInstrument, Slot

RAMP_S = 0.02
GLIDE_S = 0.02
ARRIVED = 1e-4  # of a parameter's range
SHOWN_S = 0.25  # a plugin may take so long to show a value that it was given


class Fill(NamedTuple):
    """What filling an attack needs for one block."""

    guitar: Samples
    midi: Midi  # with other instruments' notes
    is_heard: bool


class Delay:
    def __init__(self) -> None:
        self._line, self._position = np.zeros((2, 0), np.float32), 0

    def apply(self, audio: Samples, length: int) -> None:
        if length != self._line.shape[1]:
            self._line, self._position = np.zeros((2, length), np.float32), 0
        if length:
            self._position = mixing.delay(audio, self._line, self._position)


class Fader:
    """Two gains that ramp, once sound has passed."""

    def __init__(self, sample_rate: float) -> None:
        self._gains, self._slew = np.zeros(4, np.float32), 1 / (RAMP_S * sample_rate)
        self._has_sounded = False

    def aim(self, own: float, other: float) -> None:
        self._gains[2:] = own, other
        if not self._has_sounded:
            self._gains[:2] = own, other

    def blend(self, audio: Samples, other: Samples) -> int:
        self._has_sounded = True
        return mixing.blend(audio, other, self._gains, self._slew)


class Glide:
    def __init__(self, parameter: Parameter, raw: float) -> None:
        self.parameter, self.base, self.heard, self.target = parameter, raw, raw, raw
        self.is_modulation, self.is_returning, self.share = False, False, 1.0
        self.stepped_at = -math.inf  # a block

    def step(self, plugin: Plugin) -> bool:
        """False once it has arrived."""
        parameter, gap = self.parameter, self.target - self.heard
        is_near = parameter.steps or abs(gap) < ARRIVED * (parameter.high - parameter.low)
        self.heard = self.target if is_near else self.heard + self.share * gap
        if self.is_modulation:
            plugin.modulate(parameter, self.heard, self.base)
            self.is_modulation = not (is_near and self.is_returning)
        else:
            self.base = self.heard
            plugin.set(parameter, self.heard)
        return not is_near


class Stage:
    """Made on the main thread, and then used on the audio thread."""

    def __init__(self, plugin: Plugin, slot: Slot, sample_rate: float, block: int) -> None:
        self.plugin, self.bad_samples, self._block_s = plugin, 0, block / sample_rate
        self._fader, self._dry_delay = Fader(sample_rate), Delay()
        self._mono = np.zeros((1, block), np.float32)
        self._moving: dict[int, Glide] = {}
        self._glides: dict[str, Glide] = {}
        self.blocks, self._is_held = 0, False
        self._is_on, self._fill = True, AttackFill(sample_rate, block)
        self.adjust(slot)
        plugin.activate(sample_rate, block)

    def switch(self, is_on: bool) -> None:
        """For a zone."""
        self._is_on = is_on
        self.adjust(self._slot)

    def adjust(self, slot: Slot) -> None:
        self._slot = slot
        is_effect, gain = isinstance(slot, Effect), from_db(slot.gain_db)
        mix = slot.mix if isinstance(slot, Effect) else 1.0
        self._has_side_chain = (
            slot.side_chain if isinstance(slot, Effect) else self.plugin.hears_string
        )
        self._has_fill = isinstance(slot, HostedInstrument) and slot.bridge
        if isinstance(slot, HostedInstrument):
            self._fill.adjust(slot.bridge_db, self.plugin.playing)
        self._fader.aim(
            *((is_effect, 0) if slot.bypass or not self._is_on else (gain * (1 - mix), gain * mix))
        )

    def mover(self, name: str) -> Callable[[float, float, bool], None]:
        """Main thread. Gives the audio thread's `move(raw, smoothing_s, is_modulation)`."""
        parameter = self.plugin.parameter(name)
        glide = self._glides.setdefault(key_of(name), Glide(parameter, self.plugin.get(parameter)))

        def move(raw: float, smoothing_s: float, is_modulation: bool) -> None:
            glide.target, glide.is_modulation, glide.is_returning = raw, is_modulation, False
            glide.share = 1 - math.exp(-self._block_s / smoothing_s) if smoothing_s else 1.0
            self._moving[id(glide)] = glide

        return move

    def unlink(self, key: str) -> None:
        """The parameter glides back to where it was set."""
        glide = self._glides[key]
        if glide.is_modulation:
            glide.target, glide.is_returning = glide.base, True
            self._moving[id(glide)] = glide

    @property
    def driven(self) -> dict[str, Parameter]:
        """Main thread. Those that a link, a pedal or the page moves."""
        return {key: glide.parameter for key, glide in self._glides.items()}

    def hold(self, raws: dict[str, float]) -> None:
        """Sets some of the driven parameters, and keeps them all still until `release`."""
        self._is_held = True
        for key, raw in raws.items():
            self.plugin.set(self._glides[key].parameter, raw)

    def release(self, raws: dict[str, float]) -> None:
        self.hold(raws)
        self._is_held = False

    def was_turned(self, key: str, raw: float) -> bool:
        """Main thread, for a value that has changed. False if that was the rack's own doing."""
        glide = self._glides.get(key)
        if glide is None:
            return True
        is_as_set = abs(raw - glide.heard) <= ARRIVED * (glide.parameter.high - glide.parameter.low)
        is_fresh = (self.blocks - glide.stepped_at) * self._block_s < SHOWN_S
        if glide.is_modulation or id(glide) in self._moving or is_fresh or is_as_set:
            return False
        glide.base = glide.heard = glide.target = raw
        return True

    def run(self, audio: Samples, midi: Midi, dry: Samples, fill: Fill | None = None) -> None:
        """In place, on two rows."""
        plugin, source = self.plugin, audio
        if self._moving and not self._is_held:
            for glide in self._moving.values():
                glide.stepped_at = self.blocks
            self._moving = {key: g for key, g in self._moving.items() if g.step(plugin)}
        if plugin.inputs == 1:
            source = self._mono
            mixing.fold(audio, source)
        wet = plugin.process(source, midi, dry if self._has_side_chain else None)
        if self._has_fill and fill is not None:
            start = next((m[0] for m in fill.midi if m[1] & 0xF0 == wire.NOTE_ON), NO_NOTE)
            is_own = any(m[0] == start and m[1] & 0xF0 == wire.NOTE_ON for m in midi)
            joined = self._fill.join(wet, fill.guitar, start, is_own)
            wet = joined if fill.is_heard else wet
        self._dry_delay.apply(audio, plugin.latency)
        self.bad_samples += self._fader.blend(audio, wet)
        self.blocks += 1
