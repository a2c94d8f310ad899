"""JACK, and PipeWire through its JACK library."""

from contextlib import closing, suppress
from typing import Any

import mido

from plugin_bridge import device_names, jack_library
from plugin_bridge.audio.backends import jack_callback, pipewire
from plugin_bridge.audio.backends.base import Backend, Device, Engine, Say, UnavailableError
from plugin_bridge.audio.backends.jack_callback import JackState
from plugin_bridge.audio.backends.jack_patchbay import Patchbay
from plugin_bridge.dsp import native
from plugin_bridge.dsp.records import blank
from plugin_bridge.dsp.ring import Reader
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi import jack_events
from plugin_bridge.midi.ports import PortNews
from plugin_bridge.midi.systems import OWN_NAME
from plugin_bridge.preset.choices import DeviceChoices

PROBE = f"{OWN_NAME}-list"


def _connect(name: str) -> Any:
    try:
        client = jack_events.new_client(name)
    except OSError:
        client, cause = None, "JACK is not installed. Install jackd2 or pipewire-jack."
    else:
        cause = "No JACK server or PipeWire is running. Start jackd, if you use it."
    if client is None and jack_library.pipewire_is_running():
        cause = "PipeWire runs, but its JACK library was not reached. Install pipewire-jack."
    if client is None:
        raise UnavailableError(cause)
    return client


def _foreign(client: Any, **kind: bool) -> list[str]:
    return [port.name for port in client.get_ports(**kind) if not client.owns(port)]


class Jack(Backend):
    name, server, has_midi_port, is_steady = "jack", "a JACK server", True, True

    def __init__(self, choices: DeviceChoices, *, listens: bool) -> None:
        super().__init__(choices, listens=listens)
        self._patchbay, self._is_planned = Patchbay(), False
        self._client: Any = None

    @classmethod
    def devices(cls) -> list[Device]:
        with closing(_connect(PROBE)) as client:
            rate, latency_ms = client.samplerate, 1000 * client.blocksize / client.samplerate
            owners: dict[str, list[bool]] = {}
            for port in client.get_ports(is_audio=True):
                owners.setdefault(port.name.split(":")[0], []).append(port.is_output)
        driver = "PipeWire" if jack_library.is_pipewire() else "JACK"
        return [
            Device(cls.name, driver, name, sides.count(True), sides.count(False), rate, latency_ms)
            for name, sides in owners.items()
        ]

    def open(self) -> None:
        jack_callback.process_callback()
        self._client = _connect(OWN_NAME)
        self.sample_rate, self.buffer = self._client.samplerate, self._client.blocksize
        if jack_library.is_pipewire():
            self.close()
            self.server = "PipeWire"
            self.sample_rate, self.buffer = pipewire.ask(self.choices, lambda: _connect(PROBE))
            self._client = _connect(OWN_NAME)
        self.input_s = self.output_s = self.buffer / self.sample_rate
        self._has_shut_down, self._xruns = False, 0
        if not self._is_planned:
            self._plan_connections()
            self._is_planned = True

    def midi_ports(self, *, is_output: bool) -> list[str]:
        return _foreign(self._client, is_midi=True, is_input=is_output, is_output=not is_output)

    def _audio_ports(self, wanted: str | None, *, is_source: bool) -> list[str]:
        kind = {"is_audio": True, "is_output": is_source, "is_input": not is_source}
        if wanted is None:
            return _foreign(self._client, is_physical=True, **kind)
        present = _foreign(self._client, **kind)
        if found := device_names.matches(wanted, present):
            return found
        raise BridgeError(
            f'No JACK port is named "{wanted}". Those present: {device_names.listed(present)}.'
        )

    def connect_midi(self, name: str, *, is_output: bool) -> None:
        found = device_names.matches(name, self.midi_ports(is_output=is_output))
        if len(found) > 1:
            raise BridgeError(f'"{name}" fits {device_names.listed(found)}. Give more of the name.')
        for port in found:
            self._patchbay.wish("midi_out" if is_output else "midi_in", port)

    def add_outputs(self, output: str | None) -> bool:
        sinks = self._audio_ports(output, is_source=False)
        for own, sink in zip(("out_1", "out_2"), sinks, strict=False):
            self._patchbay.wish(own, sink)
        return True

    def _plan_connections(self) -> None:
        choices = self.choices
        if self.listens:
            sources = self._audio_ports(choices.input, is_source=True)
            if not sources and choices.audio == "auto" and jack_library.is_pipewire():
                raise UnavailableError("PipeWire has no audio input. Plug in an interface.")
            if choices.channel and choices.channel > len(sources):
                raise BridgeError(
                    f"There is no input channel {choices.channel}. "
                    f"JACK has {device_names.listed(sources)}."
                )
            self.device = sources[(choices.channel or 1) - 1] if sources else "not connected"
            if sources:
                self._patchbay.wish("audio_in", self.device)
        if choices.wants_output:
            self.add_outputs(choices.output)

    def start(self, engine: Engine) -> None:
        client, link = self._client, blank(JackState)
        self._link, self._incoming = link, Reader(link.events.incoming)
        link.cycle, link.state = engine.cycle, engine.state
        link.outbox = native.address_of(engine.outbox)
        jack_events.attach(client, link.events, jack_callback.process_callback().address, link)
        client.set_shutdown_callback(self._note_shutdown)
        client.set_xrun_callback(self._note_xrun)
        try:
            client.activate()  # first, so that a port can be connected as soon as it shows
            self._ports = {
                "audio_in": client.inports.register("in"),
                "out_1": client.outports.register("out_1"),
                "out_2": client.outports.register("out_2"),
                "midi_in": client.midi_inports.register("midi_in"),
                "midi_out": client.midi_outports.register("midi_out"),
            }
        except jack_library.load().JackError as error:
            raise BridgeError(f"JACK refused the client ({error}). Restart the server.") from error
        for name, port in self._ports.items():
            setattr(link, name, jack_events.address_of(port._ptr))
        link.is_ready = True
        self._patchbay.tend(client, self._ports, lambda _: None)
        link.is_connected = True

    def _note_shutdown(self, _status: object, _reason: str) -> None:
        self._has_shut_down = True

    def _note_xrun(self, _late_us: float) -> None:
        self._xruns += 1

    def _latency_s(self, own: str) -> float:
        frames = map(jack_library.latency_of, self._ports[own].connections)
        return max([self.buffer, *frames]) / self.sample_rate

    def tend(self, say: Say) -> PortNews:
        if not self.is_running():
            return PortNews.NONE
        if self.buffer != self._client.blocksize:
            self.buffer = self._client.blocksize
            say(f"The buffer is now {self.buffer}.")
        with suppress(jack_library.load().JackError):  # a port went as it was asked about
            self.input_s, self.output_s = self._latency_s("audio_in"), self._latency_s("out_1")
        return self._patchbay.tend(self._client, self._ports, say)

    def incoming(self) -> list[mido.Message]:
        return jack_events.messages_in(self._incoming)

    def is_running(self) -> bool:
        return not self._has_shut_down and self._client.samplerate == self.sample_rate

    def load(self) -> float:
        return float(self._client.cpu_load()) / 100

    def dropped_blocks(self) -> int:
        return self._xruns

    def close(self) -> None:
        if self._client:
            self._client.close()
            self._client = None
            self._patchbay.server_left()
