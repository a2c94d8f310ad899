"""PortAudio through sounddevice: CoreAudio, WASAPI, ASIO and ALSA."""

import os
import threading
from typing import Any

from plugin_bridge.audio.backends import portaudio_callback
from plugin_bridge.audio.backends.base import (
    DEFAULT_BUFFER,
    Backend,
    Device,
    Engine,
    LostForGoodError,
    UnavailableError,
)
from plugin_bridge.audio.backends.device_choice import choose_device
from plugin_bridge.audio.backends.portaudio_callback import StreamState
from plugin_bridge.c_stderr import silenced
from plugin_bridge.dsp import native
from plugin_bridge.dsp.records import blank
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.choices import Choices

CLOSING_S = 4.0


def _library() -> Any:
    os.environ.setdefault("SD_ENABLE_ASIO", "1")  # on Windows, load the build that has ASIO
    try:
        with silenced():
            import sounddevice
    except Exception as error:  # OSError, or its own error class, which cannot be named yet
        raise UnavailableError(
            f"PortAudio did not load ({error}). Install libportaudio2."
        ) from None
    return sounddevice


class PortAudio(Backend):
    name = "portaudio"

    def __init__(self, choices: Choices, *, listens: bool) -> None:
        super().__init__(choices, listens=listens)
        self._stream: Any = None
        self._is_stuck = False
        self._chosen: dict[str, Device] = {}

    @classmethod
    def devices(cls) -> list[Device]:
        sd = _library()
        return [
            Device(
                cls.name,
                sd.query_hostapis(d["hostapi"])["name"],
                d["name"],
                d["max_input_channels"],
                d["max_output_channels"],
                d["default_samplerate"],
                1000 * d[f"default_low_{'input' if d['max_input_channels'] else 'output'}_latency"],
            )
            for d in sd.query_devices()
        ]

    def _choose(self, side: str, devices: list[Device]) -> Device:
        """After the first time, only the same device will do."""
        wanted = self.choices.input if side == "input" else self.choices.output
        other = next(iter(self._chosen.values()), None)
        driver = other.driver if other else self.choices.driver  # duplex needs one driver
        if side in self._chosen:
            wanted = self._chosen[side].name
        elif (
            wanted is None
            and other
            and other.outputs
            and other.driver != "JACK Audio Connection Kit"
        ):
            wanted = other.name
        elif wanted is None:
            sd = _library()
            apis = [a for a in sd.query_hostapis() if (driver or "").lower() in a["name"].lower()]
            defaults = [a[f"default_{side}_device"] for a in apis]
            defaults = defaults if driver else [sd.default.device[side], *defaults]
            index = next((n for n in defaults if n >= 0), None)
            if index is None:
                raise UnavailableError(f"PortAudio finds no audio {side}. Plug in an interface.")
            wanted = devices[index].name
        self._chosen[side] = choose_device(wanted, driver, devices, side)
        return self._chosen[side]

    def open(self) -> None:
        if self._is_stuck:
            raise LostForGoodError(
                f'PortAudio cannot let go of "{self.device}". '
                "Start again; on JACK, --audio jack reconnects by itself."
            )
        sd, choices, callback = _library(), self.choices, portaudio_callback.stream_callback()
        try:
            with silenced():
                if self._chosen:  # PortAudio lists devices only as it starts
                    sd._terminate() if sd._initialized else None
                    sd._initialize()
                self._open_stream(sd, callback.address)
        except sd.PortAudioError as error:
            raise BridgeError(
                f'"{self.device or choices.input}" did not open ({error.args[0]}). Close any '
                "program that holds it, or try another --rate or --buffer."
            ) from error
        self.sample_rate, self.buffer = self._stream.samplerate, self._stream.blocksize
        latency = self._stream.latency
        reported_s = latency[0] if isinstance(latency, tuple) else latency
        self.latency_s = max(reported_s, self.buffer / self.sample_rate)  # some drivers say 0

    def _open_stream(self, sd: Any, callback: int) -> None:
        choices, devices = self.choices, self.devices()
        sides = ["input"] * self.listens + ["output"] * (choices.wants_output or not self.listens)
        chosen = [self._choose(side, devices) for side in sides]
        link = self._link = blank(StreamState)
        self.device = f"{chosen[0].name} ({chosen[0].driver})"
        if self.listens:
            channel = choices.channel or 1
            if channel > (chosen[0].inputs or 0):
                raise BridgeError(
                    f'"{chosen[0].name}" has no channel {channel}. '
                    f"Choose from 1 to {chosen[0].inputs}."
                )
            # Asked for one channel of a stereo input, some drivers mix both into it.
            link.inputs, link.channel = (
                min(chosen[0].inputs or 1, max(2, channel)),
                channel - 1,
            )
        if "output" in sides:
            link.outputs = min(2, chosen[-1].outputs or 1)
        indices = [devices.index(device) for device in chosen]
        channels = [int(link.inputs if side == "input" else link.outputs) for side in sides]
        is_duplex, is_wasapi = len(sides) == 2, "WASAPI" in chosen[0].driver
        # The base class takes a C callback as it is; its subclasses wrap a Python one.
        self._stream = sd._StreamBase(
            "duplex" if is_duplex else sides[0],
            samplerate=choices.rate or chosen[0].sample_rate,
            blocksize=choices.buffer or DEFAULT_BUFFER,
            device=indices if is_duplex else indices[0],
            channels=channels if is_duplex else channels[0],
            dtype="float32",
            latency="low",
            extra_settings=sd.WasapiSettings(auto_convert=True) if is_wasapi else None,
            callback=callback,
            userdata=sd._ffi.cast("void*", native.address_of(link)),
        )

    def start(self, engine: Engine) -> None:
        self._link.cycle, self._link.state = engine.cycle, engine.state
        try:
            with silenced():
                self._stream.start()
        except _library().PortAudioError as error:
            raise BridgeError(
                f'"{self.device}" did not start ({error}). Plug it in again.'
            ) from error

    def is_running(self) -> bool:
        try:
            return bool(self._stream.active)
        except _library().PortAudioError:
            return False

    def load(self) -> float:
        return float(self._stream.cpu_load)

    def dropped_blocks(self) -> int:
        return int(self._link.dropped)

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if not stream:
            return
        # Its JACK driver waits ten minutes for a server that has gone.
        closer = threading.Thread(target=lambda: (stream.abort(), stream.close()), daemon=True)
        with silenced():
            closer.start()
            closer.join(CLOSING_S)
        if closer.is_alive():
            self._is_stuck, _library()._initialized = True, 0  # or it would wait again at exit
