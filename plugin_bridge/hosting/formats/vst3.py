"""VST3, through pedalboard."""

import logging
import math
import re
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import ParseError, fromstring

import numpy as np
import pedalboard

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.formats.vst3_controllers import Pacer
from plugin_bridge.hosting.formats.windows import forgive_x11_errors
from plugin_bridge.hosting.parameters import MOST_CHOICES, Parameter
from plugin_bridge.hosting.plugin import Midi, Plugin

if TYPE_CHECKING:
    from plugin_bridge.dsp.records import Samples

# Stand-ins through which VST3 takes MIDI controllers: some synths have 2,080 of them.
_PSEUDO = re.compile(r"MIDI (CC|Ch\.) ")
_PROGRAM = re.compile(r"(current )?(program|preset)", re.IGNORECASE)
MOST_PROGRAMS = 5000
PROGRAM_S = 0.2  # for a plugin to take up a program
WARM_UP_S = 1.0  # pedalboard waits for an instrument to sound, and by default for 10 s
_TWO_BYTES = (0xC0, 0xD0)
_library: Any = pedalboard
# On loading, pedalboard sweeps each parameter through 1,000 values, which can take minutes.
# The raw parameters serve us, so it is told to pass over them all.
_library._pedalboard.PARAMETER_NAME_REGEXES_TO_IGNORE.add(re.compile(""))


def _refusal(error: Exception) -> BridgeError:
    if "Main bus currently expects" in str(error):
        return BridgeError(
            "it has not as many outputs as inputs, which pedalboard needs. Use its CLAP."
        )
    return BridgeError(f"it did not load ({str(error).splitlines()[0]}).")


def _is_state(state: bytes) -> bool:
    """As pedalboard wraps one. It would pass over anything else without a word."""
    mark, size = state[:4], int.from_bytes(state[4:8], "little")
    try:
        return mark == b"VC2!" and fromstring(state[8 : 8 + size]).tag == "VST3PluginState"
    except ParseError:
        return False


def names_in(path: Path) -> list[str]:
    try:
        return list(_library.VST3Plugin.get_plugin_names_for_file(str(path)))
    except (ImportError, RuntimeError) as error:
        raise BridgeError("no VST3 plugin could be loaded from it. Install it again.") from error


class Vst3(Plugin):
    has_window = True  # pedalboard tells only by trying

    def __init__(self, path: Path, name: str) -> None:
        try:
            self._plugin: Any = _library.VST3Plugin(
                str(path), plugin_name=name, initialization_timeout=WARM_UP_S
            )
        except (ImportError, RuntimeError, ValueError) as error:
            raise _refusal(error) from error
        self._pacer, self._stale_at = Pacer(), math.inf
        self._restored: tuple[float, int] | None = None  # what it shows, and the true program
        self.name = self.id = name
        self.vendor, self.is_instrument = self._plugin.manufacturer_name, self._plugin.is_instrument
        self._read_parameters()

    def _read_parameters(self) -> None:
        raws = self._plugin._parameters
        named = {raw.name: raw for raw in raws}
        self._pacer.stand_ins = {name: raw for name, raw in named.items() if _PSEUDO.match(name)}
        self._program: Any = next((r for n, r in named.items() if _PROGRAM.fullmatch(n)), None)
        has_programs = bool(self.programs())
        self._list(
            Parameter(
                raw.name,
                raw,
                0.0,
                1.0,
                raw.default_raw_value,
                raw.get_text_for_raw_value,
                raw.label,
                raw.num_steps - 1 if 1 < raw.num_steps <= MOST_CHOICES else 0,
                is_program=has_programs and raw is self._program,
            )
            for raw in raws
            if raw.is_automatable and not _PSEUDO.match(raw.name)
        )

    def _call(self, audio: "Samples", midi: Midi) -> "Samples":
        out: Samples = (
            self._plugin.process(*self._timed(midi), self._rate, self.outputs, self._block, False)
            if self.is_instrument
            else self._plugin.process(audio, self._rate, self._block, False)
        )
        return out

    def _timed(self, midi: Midi) -> tuple[list[tuple[bytes, float]], float]:
        """Messages and a length, in seconds. pedalboard rounds down, so half a frame is added."""
        messages = [
            (bytes(data[: 2 if data[0] & 0xF0 in _TWO_BYTES else 3]), (offset + 0.5) / self._rate)
            for offset, *data in midi
        ]
        return messages, (self._block + 0.5) / self._rate

    def activate(self, sample_rate: float, block: int) -> None:
        self._rate, self._block = sample_rate, block
        for channels in (2, 1):
            self.inputs, self.outputs = 0 if self.is_instrument else channels, channels
            self._silence = np.zeros((self.inputs, block), np.float32)
            try:
                self.process(self._silence, (), None)
            except (ValueError, RuntimeError) as error:
                if channels == 1:
                    raise _refusal(error) from error
            else:
                return

    def process(self, audio: "Samples", midi: Midi, side: "Samples | None") -> "Samples":
        out = self._call(audio, self._pacer.due(midi))
        self.latency = self._plugin.reported_latency_samples
        if out.shape[-1] < self._block:  # pedalboard drops a plugin's first, latent frames
            out = np.pad(out.reshape(self.outputs, -1), ((0, 0), (self._block - out.shape[-1], 0)))
        return out

    def process_bare(self) -> None:
        self._call(self._silence, ())

    def get(self, parameter: Parameter) -> float:
        return float(parameter.handle.raw_value)

    def set(self, parameter: Parameter, raw: float, offset: int = 0) -> None:
        if parameter.is_program:
            self._set_program(raw)
        else:
            parameter.handle.raw_value = raw

    def _set_program(self, raw: float) -> None:
        """Some plugins load it into their controls alone, and leave the host to pass those on."""
        others = [one.handle for one in self.parameters.values() if not one.is_program]
        before, self._restored = [handle.raw_value for handle in others], None
        self._program.raw_value = raw
        for handle, old in zip(others, before, strict=True):
            if (new := handle.raw_value) != old:
                handle.raw_value = old  # pedalboard passes on only what it sees change
                handle.raw_value = new

    def save(self) -> bytes:
        return bytes(self._plugin.raw_state)

    def _restore(self, change: partial[None]) -> None:
        try:
            change()
        except (RuntimeError, ValueError) as error:
            raise BridgeError(
                "it refused the saved state, which may be another plugin's."
            ) from error
        self._read_parameters()

    def _take_state(self, state: bytes) -> None:
        self._restore(partial(setattr, self._plugin, "raw_state", state))

    def load(self, state: bytes) -> None:
        if not _is_state(state):
            raise BridgeError("its saved state is damaged. Make it again with `plugins edit`.")
        before = self.save()
        self._take_state(state)
        if state != before == self.save():  # pedalboard does not pass on a plugin's refusal
            logging.getLogger("plugin_bridge").warning(
                "%s took nothing from its saved state, which may be damaged.", self.name
            )

    def load_own_file(self, path: Path) -> None:
        if path.suffix.lower() != ".vstpreset":
            super().load_own_file(path)
        self._restore(partial(self._plugin.load_preset, str(path)))

    def programs(self) -> list[str]:
        count = self._program.num_steps if self._program else 0
        names = range(count if 1 < count <= MOST_PROGRAMS else 0)
        return [self._program.get_text_for_raw_value(n / (count - 1)) for n in names]

    @property
    def program(self) -> int | None:  # type: ignore[override]
        chosen = self._program
        if self._restored and self._restored[0] == chosen.raw_value:
            return self._restored[1]
        return round(chosen.raw_value * (chosen.num_steps - 1)) if chosen else None

    def remember_program(self, number: int) -> None:
        if self._program and 0 <= number < self._program.num_steps:
            self._restored = self._program.raw_value, number

    def choose_program(self, number: int) -> None:
        if not 0 <= number < len(self.programs()):
            super().choose_program(number)
        self._set_program(number / (self._program.num_steps - 1))
        self._stale_at = time.monotonic() + PROGRAM_S

    @property
    def needs_main_thread(self) -> bool:
        return time.monotonic() > self._stale_at

    def serve(self) -> None:
        """pedalboard reads a plugin's values anew only when it has been given a state."""
        if self.needs_main_thread:
            self._stale_at = math.inf
            with suppress(BridgeError):
                self._take_state(self.save())

    def show_window(self, goes_on: Callable[[], bool]) -> None:
        forgive_x11_errors()
        try:  # pedalboard keeps the thread, but asks this every 10 ms
            self._plugin.show_editor(SimpleNamespace(is_set=lambda: not goes_on()))
        except RuntimeError as error:
            raise BridgeError(f"its window did not open ({error}).") from error
