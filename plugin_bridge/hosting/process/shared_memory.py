"""The memory that the engine shares with the rack's process. Neither ever waits for the other."""

import mmap
from pathlib import Path
from typing import Annotated

from plugin_bridge.dsp import native, ring
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Struct, dtype_of, over
from plugin_bridge.dsp.ring import IntRing, SampleRing
from plugin_bridge.midi import wire
from plugin_bridge.midi.wire import Outbox

FRAMES = 1 << 18


class SharedMemory(Struct):
    # Written by the engine:
    dry: Annotated[SampleRing, FRAMES, 1]
    midi: Annotated[IntRing, 1 << 14, 4]  # the frame of `dry`, and three bytes
    block: int
    late_blocks: int
    # Written by the rack:
    wet: Annotated[SampleRing, FRAMES, 2]
    on_audio_thread: int  # the number of the slot whose code is running
    on_main_thread: int
    latency: int
    tail: int
    load: float


link_at = native.record_at(SharedMemory)


def mapped(path: Path) -> SharedMemory:
    with path.open("r+b") as file:
        size = file.truncate(dtype_of(SharedMemory).itemsize)
        return over(mmap.mmap(file.fileno(), size), SharedMemory)


@kernel
def post_message(link: SharedMemory, frame: int, status: int, first: int, second: int) -> None:
    row = link.midi.items[ring.slot(link.midi, link.midi.written)]
    row[0], row[1], row[2], row[3] = frame, status, first, second
    ring.publish(link.midi, 1)


@kernel
def post_audio(link: SharedMemory, samples: Samples) -> None:
    for n in range(len(samples)):
        link.dry.items[ring.slot(link.dry, link.dry.written + n), 0] = samples[n]
    ring.publish(link.dry, len(samples))


@kernel
def exchange(
    link: SharedMemory, outbox: Outbox, first_message: int, left: Samples, right: Samples
) -> None:
    """Audio thread. Posts `left` and its messages, and takes what the rack made a block ago."""
    start, sent = link.dry.written, outbox.messages
    for number in range(first_message, sent.written):
        row = sent.items[ring.slot(sent, number)]
        frame = start + max(0, row[wire.SENT] - (outbox.now - len(left)))
        post_message(link, frame, row[wire.STATUS], row[wire.FIRST], row[wire.SECOND])
    post_audio(link, left)
    first, made = start - max(link.block, len(left)), ring.published(link.wet)
    link.late_blocks += made < first + len(left)
    for n in range(len(left)):
        is_made, slot = 0 <= first + n < made, ring.slot(link.wet, first + n)
        right[n] = link.wet.items[slot, 1] if is_made else 0
        left[n] = link.wet.items[slot, 0] if is_made else 0


@kernel
def take_block(address: int, dry: Samples, most_behind: int) -> int:
    """The rack's side. The first frame of the next block, now in `dry`, or -1 if none is due."""
    link, block = link_at(address), dry.shape[1]
    while ring.published(link.dry) - link.wet.written > most_behind:  # catch up in silence
        for n in range(block):
            slot = ring.slot(link.wet, link.wet.written + n)
            link.wet.items[slot, 0] = link.wet.items[slot, 1] = 0
        ring.publish(link.wet, block)
    start: int = link.wet.written
    if ring.published(link.dry) - start < block:
        return -1
    for n in range(block):
        sample = link.dry.items[ring.slot(link.dry, start + n), 0]
        dry[0, n] = sample if abs(sample) < 1e4 else 0
    return start


@kernel
def give_block(address: int, wet: Samples) -> None:
    out = link_at(address).wet
    for n in range(wet.shape[1]):
        slot = ring.slot(out, out.written + n)
        out.items[slot, 0], out.items[slot, 1] = wet[0, n], wet[1, n]
    ring.publish(out, wet.shape[1])
