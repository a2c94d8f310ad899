"""JACK's process callback, compiled, so that it never waits for the GIL."""

from typing import Annotated, Any

from plugin_bridge.audio.backends.base import call_cycle
from plugin_bridge.dsp import native, ring
from plugin_bridge.dsp.kernel import c_function, kernel
from plugin_bridge.dsp.native import INT32, UINT32, VOID, WORD
from plugin_bridge.dsp.records import Ints, Samples, Struct
from plugin_bridge.dsp.ring import IntRing
from plugin_bridge.limits import LARGEST_BUFFER
from plugin_bridge.midi import wire
from plugin_bridge.midi.wire import Outbox
from plugin_bridge.once import once

FUNCTIONS = (
    "jack_port_get_buffer",
    "jack_midi_clear_buffer",
    "jack_midi_event_reserve",
    "jack_midi_get_event_count",
    "jack_midi_event_get",
)


class JackState(Struct):
    jack_port_get_buffer: int
    jack_midi_clear_buffer: int
    jack_midi_event_reserve: int
    jack_midi_get_event_count: int
    jack_midi_event_get: int
    audio_in: int
    midi_in: int
    midi_out: int
    out_1: int
    out_2: int
    cycle: int
    state: int
    outbox: int
    messages_sent: int
    is_ready: bool  # the ports exist
    is_connected: bool  # until then, MIDI waits in the ring
    event: Annotated[Ints, 3]  # a jack_midi_event_t: time, size, address
    incoming: Annotated[IntRing, 1024, 3]
    block: Annotated[Samples, 2, LARGEST_BUFFER]


_link_at, _outbox_at = native.record_at(JackState), native.record_at(Outbox)
_get_buffer = native.function_at(WORD, WORD, UINT32)
_clear = native.function_at(VOID, WORD)
_reserve = native.function_at(WORD, WORD, UINT32, WORD)
_count_events = native.function_at(UINT32, WORD)
_get_event = native.function_at(INT32, WORD, WORD, UINT32)


@kernel
def _buffer(link: JackState, port: int, frames: int) -> int:
    return int(_get_buffer(link.jack_port_get_buffer, (port, frames)))


@kernel
def _receive(link: JackState, buffer: int) -> None:
    for n in range(_count_events(link.jack_midi_get_event_count, (buffer,))):
        if _get_event(link.jack_midi_event_get, (link.event.ctypes.data, buffer, n)):
            continue
        data = native.bytes_at(link.event[2], link.event[1])
        if 2 <= len(data) <= 3 and wire.CONTROL <= data[0] < wire.PRESSURE:
            row = link.incoming.items[ring.slot(link.incoming, link.incoming.written)]
            row[0], row[1], row[2] = data[0], data[1] & 0x7F, data[len(data) - 1] & 0x7F
            ring.publish(link.incoming, 1)


@kernel
def _send(link: JackState, buffer: int, first_sample: int, frames: int) -> None:
    messages = _outbox_at(link.outbox).messages
    link.messages_sent = max(link.messages_sent, messages.written - len(messages.items))
    while link.messages_sent < messages.written:
        row = messages.items[ring.slot(messages, link.messages_sent)]
        if row[wire.STATUS] == wire.SIGNAL:
            link.messages_sent += 1
            continue
        offset = min(frames - 1, max(0, row[wire.SENT] - first_sample))
        size = wire.size_of(row[wire.STATUS])
        room = _reserve(link.jack_midi_event_reserve, (buffer, offset, size))
        if room == 0:  # full: the rest go in the next cycle
            return
        for n in range(size):
            native.bytes_at(room, size)[n] = row[wire.STATUS + n]
        link.messages_sent += 1


def _process(frames: int, address: int) -> int:
    link = _link_at(address)
    if not link.is_ready or frames > LARGEST_BUFFER:
        return 0
    first_sample = _outbox_at(link.outbox).now
    heard = native.samples_at(_buffer(link, link.audio_in, frames), frames)
    for n in range(frames):
        link.block[0, n] = heard[n]
    call_cycle(
        link.cycle, (link.state, link.block[0].ctypes.data, link.block[1].ctypes.data, frames)
    )
    for side, port in enumerate((link.out_1, link.out_2)):
        out = native.samples_at(_buffer(link, port, frames), frames)
        for n in range(frames):
            out[n] = link.block[side, n]
    midi_out = _buffer(link, link.midi_out, frames)
    _clear(link.jack_midi_clear_buffer, (midi_out,))
    if link.is_connected:
        _send(link, midi_out, first_sample, frames)
    _receive(link, _buffer(link, link.midi_in, frames))
    return 0


def _ignore(_text: int) -> None:
    pass


@once
def process_callback() -> Any:
    return c_function(_process, INT32(UINT32, WORD))


@once
def silent_callback() -> Any:
    """For libjack's own messages, some of which come from the audio thread."""
    return c_function(_ignore, VOID(WORD))
