"""JACK's MIDI ports, for when the audio comes from elsewhere.

RtMidi's wheels each carry a JACK library of their own, which knows one version of the server and
no PipeWire.
"""

import time
from contextlib import suppress
from typing import Any

import mido

from plugin_bridge import jack_library
from plugin_bridge.c_stderr import silenced
from plugin_bridge.dsp import native, ring
from plugin_bridge.dsp.kernel import c_function, kernel
from plugin_bridge.dsp.native import INT32, UINT32, WORD
from plugin_bridge.dsp.records import Struct, blank
from plugin_bridge.dsp.ring import Reader
from plugin_bridge.midi import jack_events, wire
from plugin_bridge.midi.jack_events import JackEvents
from plugin_bridge.midi.wire import Outbox
from plugin_bridge.once import once

CONNECTING_S, DRAINING_S, POLL_S = 1.0, 0.3, 0.002


class PortState(Struct):
    events: JackEvents
    outbox: Outbox
    output: int
    input: int


_state_at = native.record_at(PortState)


def _process(frames: int, address: int) -> int:
    state = _state_at(address)
    if state.output:
        messages = state.outbox.messages
        jack_events.send(state.events, state.output, frames, messages, 0, ring.published(messages))
    if state.input:
        jack_events.receive(state.events, state.input, frames)
    return 0


@kernel
def _post(address: int, status: int, first: int, second: int) -> None:
    wire.send(_state_at(address).outbox, status, first, second)


@once
def _callback() -> Any:
    scratch = blank(PortState)
    _post(native.address_of(scratch), 0, 0, 0)  # compiled now, and not under the first note
    return c_function(_process, INT32(UINT32, WORD))


def _wait(is_done: Any, limit_s: float) -> None:
    deadline = time.monotonic() + limit_s
    while not is_done() and time.monotonic() < deadline:
        time.sleep(POLL_S)


class JackPort:
    def __init__(self, own: str, other: str | None, is_output: bool) -> None:
        self._state, callback = blank(PortState), _callback().address
        self._address = native.address_of(self._state)
        self._incoming = Reader(self._state.events.incoming)
        self._client = client = jack_events.new_client(own)
        if client is None:
            raise OSError("the server has gone")
        try:
            jack_events.attach(client, self._state.events, callback, self._state)
            client.activate()
            port = (client.midi_outports if is_output else client.midi_inports).register(own)
            setattr(self._state, ("input", "output")[is_output], jack_events.address_of(port._ptr))
            if other:
                port.connect(other)
                _wait(lambda: port.number_of_connections, CONNECTING_S)
                time.sleep(2 * client.blocksize / client.samplerate)  # until a cycle has it
        except jack_library.load().JackError as error:
            client.close()
            raise OSError(str(error)) from error

    def send(self, message: mido.Message) -> None:
        _post(self._address, *[*message.bytes(), 0][:3])

    def receive(self) -> list[mido.Message]:
        return jack_events.messages_in(self._incoming)

    def close(self) -> None:
        _wait(lambda: self._state.events.sent >= self._state.outbox.messages.written, DRAINING_S)
        self._client.close()


class JackDriver:
    def __init__(self, own: str) -> None:
        self._own, self._has_shut_down = own, False
        self._client: Any = None

    def is_up(self) -> bool:
        if self._has_shut_down:
            self.close()
            return False  # at least once, so that ports on the old server are dropped
        if self._client is None:
            with silenced(), suppress(OSError):
                self._client = jack_events.new_client(self._own)
            if self._client:
                self._client.set_shutdown_callback(lambda *_: setattr(self, "_has_shut_down", True))
                self._client.activate()
        return self._client is not None

    def ports(self, is_output: bool) -> list[str]:
        kind = {"is_midi": True, "is_input": is_output, "is_output": not is_output}
        return [port.name for port in self._client.get_ports(**kind)] if self._client else []

    def open(self, own: str, other: str | None, is_output: bool) -> JackPort:
        return JackPort(own, other, is_output)

    def close(self) -> None:
        if self._client:
            with silenced():
                self._client.close()
        self._client, self._has_shut_down = None, False
