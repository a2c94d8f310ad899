"""PortAudio's stream callback, compiled, so that it never waits for the GIL."""

from typing import Annotated, Any

from numba import types

from plugin_bridge.audio.backends.base import call_cycle
from plugin_bridge.dsp import native
from plugin_bridge.dsp.kernel import c_function
from plugin_bridge.dsp.native import INT32, WORD
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.limits import LARGEST_BUFFER
from plugin_bridge.once import once

CONTINUE = 0
GAPS = 0b0111  # paInputUnderflow, paInputOverflow and paOutputUnderflow


class StreamState(Struct):
    cycle: int
    state: int
    inputs: int
    channel: int
    outputs: int
    dropped: int
    block: Annotated[Samples, 2, LARGEST_BUFFER]


_link_at = native.record_at(StreamState)


def _process(source: int, sink: int, count: int, _times: int, flags: int, address: int) -> int:
    link, frames = _link_at(address), int(count)
    link.dropped += (flags & GAPS) != 0
    heard = native.samples_at(source, frames * link.inputs)
    out = native.samples_at(sink, frames * link.outputs)
    left, right, done = link.block[0], link.block[1], 0
    while done < frames:
        size = min(frames - done, LARGEST_BUFFER)
        for n in range(size):
            left[n] = heard[(done + n) * link.inputs + link.channel] if source else 0
        call_cycle(link.cycle, (link.state, left.ctypes.data, right.ctypes.data, size))
        for n in range(size):
            if link.outputs == 2:
                out[2 * (done + n)], out[2 * (done + n) + 1] = left[n], right[n]
            elif link.outputs == 1:
                out[done + n] = 0.5 * (left[n] + right[n])
        done += size
    return CONTINUE


@once
def stream_callback() -> Any:
    # C's unsigned long has 32 bits on Windows. Reading 32 is right everywhere, as both are small.
    return c_function(_process, INT32(WORD, WORD, types.uint32, WORD, types.uint32, WORD))
