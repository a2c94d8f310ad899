"""One CLAP plugin through its life: made, activated, processing, restarted and destroyed."""

import io
import json
import threading
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.formats.clap import abi, presets, window
from plugin_bridge.hosting.formats.clap.abi import Table, ffi, text
from plugin_bridge.hosting.formats.clap.buses import Buses
from plugin_bridge.hosting.formats.clap.events import Events
from plugin_bridge.hosting.formats.clap.host import Host
from plugin_bridge.hosting.formats.clap.library import Description, open_library
from plugin_bridge.hosting.parameters import Parameter
from plugin_bridge.hosting.plugin import Midi, Plugin

if TYPE_CHECKING:
    from plugin_bridge.dsp.records import Samples

TEXT_BYTES = 256
BEATS_IN_A_BAR = 4
VALUES_MARK = b"plugin-bridge parameter values\n"


class Clap(Plugin):
    def __init__(self, path: Path, description: Description) -> None:
        self.id, self.name, self.vendor = description.id, description.name, description.vendor
        self._host, self._events, factory = Host(self.name), Events(), open_library(path).factory
        self._is_active = self._is_processing = self._awaits_restart = False
        self._restarted = threading.Event()
        self._plugin = factory.create(factory, self._host.struct, self.id.encode())
        if self._plugin == ffi.NULL:
            raise BridgeError("it refused to be created. Its log may say why.")
        if not self._plugin.init(self._plugin):
            self._plugin.destroy(self._plugin)
            raise BridgeError("it refused to start. Its log may say why.")
        self._params, self._state = (
            self._extension("params", "Params"),
            self._extension("state", "State"),
        )
        self._tail, self._timers = (
            self._extension("tail", "Length"),
            self._extension("timer-support", "Timers"),
        )
        self._gui, self._files = (
            self._extension("gui", "Gui"),
            self._extension("posix-fd-support", "Files"),
        )
        self.has_window, self._entry = self._gui is not None, open_library(path).entry
        self._transport = ffi.new(
            "Transport *", ((ffi.sizeof("Transport"), 0, 0, abi.TRANSPORT), abi.ROLLING)
        )
        self._transport.numerator = self._transport.denominator = BEATS_IN_A_BAR
        self._read_ports()
        self._read_parameters()
        self.is_instrument = "instrument" in description.features or (
            self._dialects > 0 and not self.inputs
        )

    def _extension(self, name: str, kind: str) -> Any:
        found = self._plugin.extension(self._plugin, f"clap.{name}".encode())
        return None if found == ffi.NULL else ffi.cast(f"{kind} *", found)

    def _ports(self, name: str, kind: str, is_input: bool) -> list[Any]:
        ports = self._extension(name, "Ports")
        infos = [
            ffi.new(f"{kind} *") for _ in range(ports.count(self._plugin, is_input) if ports else 0)
        ]
        for n, info in enumerate(infos):
            ports.get(self._plugin, n, is_input, info)
        return infos

    def _read_ports(self) -> None:
        self._channels = [
            [port.channels for port in self._ports("audio-ports", "AudioPort", is_input)]
            for is_input in (True, False)
        ]
        self.inputs, self.outputs = (min(2, side[0]) if side else 0 for side in self._channels)
        self._dialects = next((p.dialects for p in self._ports("note-ports", "NotePort", True)), 0)

    def _show(self, number: int, raw: float) -> str:
        room = ffi.new("char[]", TEXT_BYTES)
        has_text = self._params.to_text(self._plugin, number, raw, room, TEXT_BYTES - 1)
        return text(room) if has_text else f"{raw:.7g}"

    def _read_parameters(self) -> None:
        self._host.has_new_parameters, found = False, []
        for n in range(self._params.count(self._plugin) if self._params else 0):
            info = ffi.new("ParamInfo *")
            if self._params.info(self._plugin, n, info) and not info.flags & (
                abi.HIDDEN | abi.READ_ONLY
            ):
                steps = round(info.high - info.low) if info.flags & abi.STEPPED else 0
                ends = (info.low, info.high, info.initial)
                found.append(
                    Parameter(text(info.name), info, *ends, partial(self._show, info.id), "", steps)
                )
        self._infos = {parameter.handle.id: parameter.handle for parameter in found}
        self._list(found)

    def _read_latency(self) -> None:
        self._host.has_new_latency, latency = False, self._extension("latency", "Length")
        self.latency = latency.get(self._plugin) if latency else 0

    def _read_tail(self) -> None:
        self._host.has_new_tail = False
        self.tail = self._tail.get(self._plugin) if self._tail else None

    def _flush(self) -> None:
        if self._events.waiting and not self._is_active:
            self._params.flush(self._plugin, self._events.inbox, self._events.outbox)
            self._events.waiting.clear()

    def activate(self, sample_rate: float, block: int) -> None:
        self._rate, self._block, self._host.wants_restart = sample_rate, block, False
        self._read_ports()
        if not self.outputs:
            raise BridgeError("it has no audio output, so it has no place in the rack.")
        if not self._plugin.activate(self._plugin, sample_rate, block, block):
            raise BridgeError(
                f"it refused {sample_rate:g} Hz in blocks of {block}. Try another rate."
            )
        self._is_active = True
        self._in, self._out = (Buses(side, block) for side in self._channels)
        buses = (self._in.structs, self._out.structs, len(self._in.audio), len(self._out.audio))
        self._call = ffi.new(
            "Process *",
            (0, block, self._transport, *buses, self._events.inbox, self._events.outbox),
        )
        self._read_latency()
        self._read_tail()

    def _wait_for_restart(self) -> None:
        self.stop()
        self._restarted.clear()
        self._awaits_restart = True
        self._restarted.wait()

    def _tell_time(self) -> None:
        transport, now = self._transport, self.playing
        transport.tempo, transport.bar = now.bpm, int(now.beats // BEATS_IN_A_BAR)
        transport.beats = int(now.beats * abi.FIXED_POINT)
        transport.seconds = int(now.seconds * abi.FIXED_POINT)
        transport.bar_start = transport.bar * BEATS_IN_A_BAR * abi.FIXED_POINT

    def process(self, audio: "Samples", midi: Midi, side: "Samples | None") -> "Samples":
        if self._host.wants_restart:
            self._wait_for_restart()
        if not self._is_processing:
            self._host.audio_thread = threading.get_ident()
            self._is_processing = self._plugin.start_processing(self._plugin)
            if not self._is_processing:
                raise BridgeError("it refused to start processing.")
        if len(audio) == len(self._in.main):  # else its ports changed in a restart just now
            np.copyto(self._in.main, audio)
        if side is not None:
            for port in self._in.audio[1:]:
                np.copyto(port, side)
        self._events.sent.clear()
        self._tell_time()
        if midi:
            self._events.add_midi(midi, self._dialects)
        if self._plugin.process(self._plugin, self._call) == abi.PROCESS_ERROR:
            self._out.main.fill(0)
        self._events.waiting.clear()
        self._call.steady_time += self._block
        if self._host.has_new_tail:
            self._read_tail()
        return self._out.main

    @property
    def sent(self) -> Midi:
        """What it put out in the last block. The rack does not pass it on."""
        return self._events.sent

    def process_bare(self) -> None:
        self._events.sent.clear()
        self._plugin.process(self._plugin, self._call)

    def get(self, parameter: Parameter) -> float:
        value = ffi.new("double *", parameter.default)
        self._params.value(self._plugin, parameter.handle.id, value)
        return float(value[0])

    def _change(self, event_type: int, parameter: Parameter, value: float, offset: int) -> None:
        info = self._infos.get(parameter.handle.id)  # a rescan may have replaced its cookie
        if info is not None:
            self._events.add_change(
                event_type, info, round(value) if parameter.steps else value, offset
            )
            self._flush()

    def set(self, parameter: Parameter, raw: float, offset: int = 0) -> None:
        self._change(abi.PARAM_VALUE, parameter, raw, offset)

    def modulate(self, parameter: Parameter, raw: float, base: float, offset: int = 0) -> None:
        if parameter.handle.flags & abi.MODULATABLE:
            self._change(abi.PARAM_MOD, parameter, raw - base, offset)
        else:
            self.set(parameter, raw, offset)

    def save(self) -> bytes:
        if not self._state:  # then its parameters are all that it has
            values = {
                parameter.handle.id: self.get(parameter) for parameter in self.parameters.values()
            }
            return VALUES_MARK + json.dumps(values).encode()
        out = io.BytesIO()
        stream = Table("Stream", move=lambda _, data, size: out.write(ffi.buffer(data, size)))
        if not self._state.save(self._plugin, stream.struct):
            raise BridgeError("it refused to save its state. Set its parameters in the preset.")
        return out.getvalue()

    def load(self, state: bytes) -> None:
        if state.startswith(VALUES_MARK):
            values = json.loads(state.removeprefix(VALUES_MARK))
            for parameter in self.parameters.values():
                self.set(parameter, values.get(str(parameter.handle.id), parameter.default))
            return
        source = io.BytesIO(state)
        stream = Table("Stream", move=lambda _, room, size: source.readinto(ffi.buffer(room, size)))
        if not (self._state and self._state.load(self._plugin, stream.struct)):
            raise BridgeError("it refused the saved state, which may be from another version.")
        self._read_parameters()

    @cached_property
    def _loader(self) -> Any:
        names = ("preset-load/2", "preset-load.draft/2")
        return next(filter(None, (self._extension(name, "PresetLoad") for name in names)), None)

    @cached_property
    def _programs(self) -> list[presets.Program]:
        return presets.find_programs(self._entry, self.id) if self._loader else []

    def programs(self) -> list[str]:
        return [program.name for program in self._programs]

    def choose_program(self, number: int) -> None:
        if not 0 <= number < len(self._programs):
            super().choose_program(number)
        name, kind, path, key = self._programs[number]
        if not self._loader.load(self._plugin, kind, path or ffi.NULL, key or ffi.NULL):
            raise BridgeError(f'it refused its program "{name}". Choose another.')
        self.program = number

    def show_window(self, goes_on: Callable[[], bool]) -> None:
        if not self._gui:
            super().show_window(goes_on)
        window.show(self._gui, self._plugin, self._host, self.name, goes_on)

    @property
    def needs_main_thread(self) -> bool:
        host = self._host
        has_news = host.wants_callback or host.has_new_parameters or host.has_new_latency
        is_due = (self._timers and host.due_timers()) or (self._files and host.ready_files())
        return bool(has_news or self._awaits_restart or is_due)

    def _restart(self) -> None:
        self._awaits_restart, steady_time = False, self._call.steady_time
        self._deactivate()
        self._read_parameters()
        self._events.waiting.clear()  # their cookies are void
        self.activate(self._rate, self._block)
        self._call.steady_time = steady_time
        self._restarted.set()

    def serve(self) -> None:
        host = self._host
        if host.wants_callback:
            host.wants_callback = False
            self._plugin.on_main_thread(self._plugin)
        for number in host.due_timers() if self._timers else ():
            if host.wind_timer(number):
                self._timers.on_timer(self._plugin, number)
        for descriptor, event in host.ready_files() if self._files else ():
            self._files.on_file(self._plugin, descriptor, event)
        if self._awaits_restart:
            self._restart()
        if host.has_new_parameters:
            self._read_parameters()
        if host.has_new_latency:
            self._read_latency()

    def stop(self) -> None:
        if self._is_processing:
            self._plugin.stop_processing(self._plugin)
            self._is_processing = False

    def _deactivate(self) -> None:
        if self._is_active:
            self._plugin.deactivate(self._plugin)
            self._is_active = False

    def close(self) -> None:
        self._deactivate()
        self._plugin.destroy(self._plugin)
