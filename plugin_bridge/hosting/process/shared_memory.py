"""The memory that the engine shares with the rack's process. Neither ever waits for the other."""

import mmap
import os
import secrets
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from plugin_bridge.dsp import native, ring
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Struct, dtype_of, over
from plugin_bridge.dsp.ring import IntRing, SampleRing
from plugin_bridge.files import using_temporary_folder
from plugin_bridge.midi import wire
from plugin_bridge.midi.wire import Outbox

FRAMES = 1 << 18


class SharedMemory(Struct):
    # Written by the engine:
    dry: Annotated[SampleRing, FRAMES, 1]
    midi: Annotated[IntRing, 1 << 14, 4]  # the frame of `dry`, and three bytes
    block: int
    late_blocks: int
    delay: int  # in frames, from `dry` to the output
    is_ragged: bool
    fills_attacks: bool
    tempo: float  # of incoming MIDI clock, or 0
    song_told_at: float
    is_playing: bool  # new notes are for it
    is_muted: bool
    gain: float
    # Written by the rack:
    wet: Annotated[SampleRing, FRAMES, 2]
    on_audio_thread: int  # the number of the slot whose code is running
    on_main_thread: int
    in_window: int
    latency: int
    tail: int
    load: float
    is_holding: bool  # a note or a pedal


link_at = native.record_at(SharedMemory)


def mapped(name: str) -> SharedMemory:
    size = dtype_of(SharedMemory).itemsize
    if sys.platform == "win32":  # with no file, since one that is mapped cannot be deleted
        return over(mmap.mmap(-1, size, name), SharedMemory)
    with Path(name).open("r+b") as file:
        return over(mmap.mmap(file.fileno(), file.truncate(size)), SharedMemory)


def _reserved_in(folder: str | None) -> str:
    """With its room claimed, since a full disk under a mapping would crash both processes."""
    descriptor, name = tempfile.mkstemp(prefix="plugin-bridge-", dir=folder)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(bytes(dtype_of(SharedMemory).itemsize))
    except OSError:
        forget(name)
        raise
    return name


def new_name() -> str:
    if sys.platform == "win32":
        return f"plugin-bridge-{secrets.token_hex(16)}"
    with suppress(OSError):
        return _reserved_in("/dev/shm")
    with using_temporary_folder():
        return _reserved_in(None)


def forget(name: str) -> None:
    """Those who have mapped it keep it."""
    if sys.platform != "win32":
        Path(name).unlink(missing_ok=True)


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
def post(link: SharedMemory, outbox: Outbox, first_message: int, samples: Samples) -> None:
    """Audio thread. A callback's audio, and the messages that it has made."""
    start, sent = link.dry.written, outbox.messages
    for number in range(first_message, sent.written):
        row = sent.items[ring.slot(sent, number)]
        frame = start + max(0, row[wire.SENT] - (outbox.now - len(samples)))
        post_message(link, frame, row[wire.STATUS], row[wire.FIRST], row[wire.SECOND])
    post_audio(link, samples)


@kernel
def _made(link: SharedMemory, frame: int, side: int, stop: int) -> float:
    return link.wet.items[ring.slot(link.wet, frame), side] if 0 <= frame < stop else 0.0


@kernel
def fetch(link: SharedMemory, left: Samples, right: Samples, burst: int) -> None:
    """Audio thread, after `post`. What the rack made of the burst before this one."""
    count, made, before = len(left), ring.published(link.wet), link.delay
    start = link.dry.written - count
    is_ragged = count % link.block != 0  # a part of a block must wait for the rest
    link.is_ragged = is_ragged or (link.is_ragged and start % link.block != 0)
    link.delay = burst + (link.block - 1) * link.is_ragged
    link.late_blocks += made < start + count - link.delay
    for n in range(count):
        for side, out in enumerate((left, right)):
            out[n] = _made(link, start + n - link.delay, side, made)
            if link.delay != before and 0 <= start + n - before < made:  # fade between the two
                out[n] += (_made(link, start + n - before, side, made) - out[n]) * (1 - n / count)


@kernel
def take_block(address: int, dry: Samples, most_behind: int) -> int:
    """The rack's side. The first frame of the next block, now in `dry`, or -1 if none is due."""
    link, block = link_at(address), dry.shape[1]
    most_behind += link.delay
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
