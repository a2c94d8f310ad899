"""VST3, through pedalboard."""

import ctypes
import re
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pedalboard

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.parameters import MOST_CHOICES, Parameter
from plugin_bridge.hosting.plugin import Midi, Plugin
from plugin_bridge.once import once

if TYPE_CHECKING:
    from plugin_bridge.dsp.records import Samples

# Stand-ins through which VST3 takes MIDI controllers: some synths have 2,080 of them.
_PSEUDO = re.compile(r"MIDI (CC|Ch\.) ")
_TWO_BYTES = (0xC0, 0xD0)
_library: Any = pedalboard
# On loading, pedalboard sweeps each parameter through 1,000 values, which can take minutes.
# The raw parameters serve us, so it is told to pass over them all.
_library._pedalboard.PARAMETER_NAME_REGEXES_TO_IGNORE.add(re.compile(""))


@once
def _forgive_x11_errors() -> object:
    """pedalboard asks about a window that does not exist, and Xlib's own handler then exits."""
    handler = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(lambda *_: 0)
    with suppress(OSError):
        ctypes.CDLL("libX11.so.6").XSetErrorHandler(handler)
    return handler


def names_in(path: Path) -> list[str]:
    try:
        return list(_library.VST3Plugin.get_plugin_names_for_file(str(path)))
    except (ImportError, RuntimeError) as error:
        raise BridgeError("no VST3 plugin could be loaded from it. Install it again.") from error


class Vst3(Plugin):
    def __init__(self, path: Path, name: str) -> None:
        try:
            self._plugin: Any = _library.VST3Plugin(str(path), plugin_name=name)
        except (ImportError, RuntimeError, ValueError) as error:
            raise BridgeError(f"it did not load ({str(error).splitlines()[0]}).") from error
        self.name = self.id = name
        self.vendor, self.is_instrument = self._plugin.manufacturer_name, self._plugin.is_instrument
        self._read_parameters()

    def _read_parameters(self) -> None:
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
            )
            for raw in self._plugin._parameters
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
        self._rate, self._block, refusal = sample_rate, block, ""
        for channels in (2, 1):
            self.inputs, self.outputs = 0 if self.is_instrument else channels, channels
            self._silence = np.zeros((self.inputs, block), np.float32)
            try:
                self.process(self._silence, (), None)
            except (ValueError, RuntimeError) as error:
                refusal = str(error)
            else:
                return
        raise BridgeError(f"it takes neither mono nor stereo through pedalboard ({refusal}).")

    def process(self, audio: "Samples", midi: Midi, side: "Samples | None") -> "Samples":
        out = self._call(audio, midi)
        self.latency = self._plugin.reported_latency_samples
        if out.shape[-1] < self._block:  # pedalboard drops a plugin's first, latent frames
            out = np.pad(out.reshape(self.outputs, -1), ((0, 0), (self._block - out.shape[-1], 0)))
        return out

    def process_bare(self) -> None:
        self._call(self._silence, ())

    def get(self, parameter: Parameter) -> float:
        return float(parameter.handle.raw_value)

    def set(self, parameter: Parameter, raw: float, offset: int = 0) -> None:
        parameter.handle.raw_value = raw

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

    def load(self, state: bytes) -> None:
        self._restore(partial(setattr, self._plugin, "raw_state", state))

    def load_own_file(self, path: Path) -> None:
        if path.suffix.lower() != ".vstpreset":
            super().load_own_file(path)
        self._restore(partial(self._plugin.load_preset, str(path)))

    def show_window(self, closer: threading.Event) -> None:
        """Returns when the window is closed, or `closer` is set."""
        _forgive_x11_errors()
        try:
            self._plugin.show_editor(closer)
        except RuntimeError as error:
            raise BridgeError(f"its window did not open ({error}).") from error
