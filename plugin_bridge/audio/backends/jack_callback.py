"""JACK's process callback, compiled, so that it never waits for the GIL."""

from typing import Annotated, Any

from plugin_bridge.audio.backends.base import call_cycle
from plugin_bridge.dsp import native
from plugin_bridge.dsp.kernel import c_function
from plugin_bridge.dsp.native import INT32, UINT32, WORD
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.limits import LARGEST_BUFFER
from plugin_bridge.midi import jack_events
from plugin_bridge.midi.jack_events import JackEvents
from plugin_bridge.midi.wire import Outbox
from plugin_bridge.once import once


class JackState(Struct):
    events: JackEvents
    audio_in: int
    midi_in: int
    midi_out: int
    out_1: int
    out_2: int
    cycle: int
    state: int
    outbox: int
    is_ready: bool  # the ports exist
    is_connected: bool  # until then, MIDI waits in the ring
    block: Annotated[Samples, 2, LARGEST_BUFFER]


_link_at, _outbox_at = native.record_at(JackState), native.record_at(Outbox)


def _process(count: int, address: int) -> int:
    link, frames = _link_at(address), int(count)
    if not link.is_ready or frames > LARGEST_BUFFER:
        return 0
    events, outbox = link.events, _outbox_at(link.outbox)
    first_sample = outbox.now
    heard = native.samples_at(jack_events.buffer_of(events, link.audio_in, frames), frames)
    for n in range(frames):
        link.block[0, n] = heard[n]
    call_cycle(
        link.cycle, (link.state, link.block[0].ctypes.data, link.block[1].ctypes.data, frames)
    )
    for side, port in enumerate((link.out_1, link.out_2)):
        out = native.samples_at(jack_events.buffer_of(events, port, frames), frames)
        for n in range(frames):
            out[n] = link.block[side, n]
    stop = outbox.messages.written if link.is_connected else 0
    jack_events.send(events, link.midi_out, frames, outbox.messages, first_sample, stop)
    jack_events.receive(events, link.midi_in, frames)
    return 0


@once
def process_callback() -> Any:
    return c_function(_process, INT32(UINT32, WORD))
