"""Moves MIDI between rings and JACK's port buffers, on its audio thread."""

from typing import Annotated, Any

import mido

from plugin_bridge import jack_library
from plugin_bridge.dsp import native, ring
from plugin_bridge.dsp.kernel import c_function, kernel
from plugin_bridge.dsp.native import INT32, UINT32, VOID, WORD
from plugin_bridge.dsp.records import Ints, Struct
from plugin_bridge.dsp.ring import IntRing, Reader
from plugin_bridge.midi import wire
from plugin_bridge.once import once

UNDEFINED = 0xF9  # among the clock's messages


class JackEvents(Struct):
    jack_port_get_buffer: int
    jack_midi_clear_buffer: int
    jack_midi_event_reserve: int
    jack_midi_get_event_count: int
    jack_midi_event_get: int
    sent: int
    event: Annotated[Ints, 3]  # a jack_midi_event_t: time, size, address
    incoming: Annotated[IntRing, 1024, 3]


_get_buffer = native.function_at(WORD, WORD, UINT32)
_clear = native.function_at(VOID, WORD)
_reserve = native.function_at(WORD, WORD, UINT32, WORD)
_count_events = native.function_at(UINT32, WORD)
_get_event = native.function_at(INT32, WORD, WORD, UINT32)


def _ignore(_text: int) -> None:
    pass


@once
def _silent_callback() -> Any:
    return c_function(_ignore, VOID(WORD))


def new_client(name: str) -> Any:
    """None if no server runs. Raises OSError if there is no library."""
    jack = jack_library.load()
    # Some of libjack's own messages come from the audio thread.
    silent = jack._ffi.cast("void(*)(const char*)", _silent_callback().address)
    jack._lib.jack_set_error_function(silent)
    jack._lib.jack_set_info_function(silent)
    try:
        return jack.Client(name, no_start_server=True)
    except jack.JackError:
        return None


def address_of(pointer: Any) -> int:
    return int(jack_library.load()._ffi.cast("intptr_t", pointer))


def attach(client: Any, events: JackEvents, callback: int, state: Struct) -> None:
    """Has `client` call the compiled `callback(frames, state)`, which may then use `events`."""
    jack = jack_library.load()
    for name in JackEvents.__annotations__:
        if name.startswith("jack_"):
            setattr(events, name, address_of(getattr(jack._lib, name)))
    function = jack._ffi.cast("JackProcessCallback", callback)
    own = jack._ffi.cast("void*", native.address_of(state))
    jack._lib.jack_set_process_callback(client._ptr, function, own)


def messages_in(incoming: Reader) -> list[mido.Message]:
    return [
        wire.message_of(*row)
        if row[0] < wire.SONG_POSITION
        else mido.Message.from_bytes(row if row[0] == wire.SONG_POSITION else row[:1])
        for row in incoming.read().tolist()
    ]


@kernel
def buffer_of(events: JackEvents, port: int, frames: int) -> int:
    return int(_get_buffer(events.jack_port_get_buffer, (port, frames)))


@kernel
def receive(events: JackEvents, port: int, frames: int) -> None:
    """Controllers, program changes and the clock."""
    buffer = buffer_of(events, port, frames)
    for n in range(_count_events(events.jack_midi_get_event_count, (buffer,))):
        if _get_event(events.jack_midi_event_get, (events.event.ctypes.data, buffer, n)):
            continue
        data = native.bytes_at(events.event[2], events.event[1])
        is_control = 2 <= len(data) <= 3 and wire.CONTROL <= data[0] < wire.PRESSURE
        is_clock = len(data) == 1 and wire.CLOCK <= data[0] <= wire.STOP and data[0] != UNDEFINED
        if is_control or is_clock or (len(data) == 3 and data[0] == wire.SONG_POSITION):
            row = events.incoming.items[ring.slot(events.incoming, events.incoming.written)]
            last = len(data) - 1
            row[0], row[1], row[2] = data[0], data[min(1, last)] & 0x7F, data[last] & 0x7F
            ring.publish(events.incoming, 1)


@kernel
def send(
    events: JackEvents, port: int, frames: int, messages: IntRing, first_sample: int, stop: int
) -> None:
    """The messages up to number `stop`."""
    buffer = buffer_of(events, port, frames)
    _clear(events.jack_midi_clear_buffer, (buffer,))
    events.sent = max(events.sent, stop - len(messages.items))
    while events.sent < stop:
        row = messages.items[ring.slot(messages, events.sent)]
        if row[wire.STATUS] != wire.SIGNAL:
            offset = min(frames - 1, max(0, row[wire.SENT] - first_sample))
            size = wire.size_of(row[wire.STATUS])
            room = _reserve(events.jack_midi_event_reserve, (buffer, offset, size))
            if room == 0:  # full: the rest go in the next cycle
                return
            for n in range(size):
                native.bytes_at(room, size)[n] = row[wire.STATUS + n]
        events.sent += 1
