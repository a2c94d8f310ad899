"""The loop, as the audio thread records and plays it.

An overdub goes on one of two layers, so that it can be undone. What that layer held is folded into
the base a chunk at a time, as the overdub gets there, so no press has much to do.
"""

import math
from typing import Annotated

from plugin_bridge.dsp import mixing, native, ring
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Flags, Ints, Samples, Struct
from plugin_bridge.dsp.ring import IntRing

FRAMES, CHUNK, DUBS = 1 << 22, 256, 4096
BASE = 2  # after the two layers
EMPTY, RECORDING, PLAYING, OVERDUBBING, STOPPED = range(5)
PRESS, SECOND_PRESS, HOLD, UNDO, STOP, CLEAR = range(6)


class Loop(Struct):
    # Written by the control thread:
    commands: Annotated[IntRing, 64, 1]
    bar_frames: float  # 0 for a free length
    fade_frames: int
    # Written by the audio thread:
    obeyed: int
    mode: int
    mode_before: int  # the last press
    length: float  # 0 until it is known. A whole number of bars is seldom one of frames
    frames: int
    position: int
    excess: float  # by which the laps so far have been longer than `length`
    then_stops: bool
    in_gain: float
    out_gain: float
    dub_gain: float
    dubs: int  # how many there have been. Each has its number, from 1
    dub: int  # the one that Undo takes back, or 0
    dub_before: int
    layer: int  # of `dub`
    target: int  # where the input goes: a layer, or BASE
    is_undone: Annotated[Flags, DUBS]
    owners: Annotated[Ints, 2, FRAMES // CHUNK]  # the overdub in each layer's chunks, or 0
    sound: Annotated[Samples, 3, FRAMES, 2]


loop_at = native.record_at(Loop)


@kernel
def _gain_of(loop: Loop, dub: int) -> float:
    if dub == 0:
        return 0.0
    return loop.dub_gain if dub == loop.dub else 1.0 - loop.is_undone[dub % DUBS]


@kernel
def _record(loop: Loop) -> None:
    loop.mode, loop.target, loop.then_stops = RECORDING, BASE, False
    loop.length = loop.excess = loop.in_gain = loop.out_gain = 0.0
    loop.position = loop.frames = loop.dub = 0
    for chunk in range(FRAMES // CHUNK):
        loop.owners[0, chunk] = loop.owners[1, chunk] = 0


@kernel
def _close(loop: Loop) -> None:
    """What was played on past its end fades out over its start, which faded in."""
    fade, past = loop.fade_frames, loop.position - loop.frames
    for n in range(min(fade, past)):
        for side in range(2):
            tail = loop.sound[BASE, loop.frames + n, side]
            loop.sound[BASE, n, side] += (1 - (n + 1) / fade) * tail
    loop.in_gain, loop.position = max(0.0, 1 - past / fade), past % loop.frames
    loop.mode = STOPPED if loop.then_stops else PLAYING
    loop.excess = loop.frames - loop.length


@kernel
def _set_length(loop: Loop) -> None:
    """To the nearest whole bar, which may be yet to come."""
    bar, length = loop.bar_frames, 1.0 * max(loop.position, 2 * loop.fade_frames)
    if 0 < bar < FRAMES:
        length = bar * min(max(1, round(length / bar)), math.floor((FRAMES - 1) / bar))
    if loop.length == 0:
        loop.length, loop.frames = length, math.ceil(length)
    if loop.position >= loop.frames:
        _close(loop)


@kernel
def _overdub(loop: Loop) -> None:
    loop.dubs += 1
    loop.dub_before, loop.dub, loop.dub_gain = loop.dub, loop.dubs, 1.0
    loop.target = loop.layer = 1 - loop.layer
    loop.mode, loop.is_undone[loop.dub % DUBS] = OVERDUBBING, 0


@kernel
def _take_press_back(loop: Loop) -> None:
    """For a press that has turned out to be the start of a double press, or of a long one."""
    if loop.mode == OVERDUBBING and loop.mode_before == PLAYING:
        loop.is_undone[loop.dub % DUBS] = 1
        loop.mode, loop.dub, loop.layer = PLAYING, loop.dub_before, 1 - loop.layer
        loop.dub_gain = 1.0 - loop.is_undone[loop.dub % DUBS]


@kernel
def _press(loop: Loop) -> None:
    loop.mode_before = loop.mode
    if loop.mode == EMPTY:
        _record(loop)
    elif loop.mode == RECORDING:
        _set_length(loop)
    elif loop.mode == PLAYING:
        _overdub(loop)
    else:
        loop.position *= loop.mode != STOPPED
        loop.mode = PLAYING


@kernel
def _stop(loop: Loop) -> None:
    if loop.mode == RECORDING:
        loop.then_stops = True
        _set_length(loop)
    elif loop.mode != EMPTY:
        loop.mode = STOPPED


@kernel
def _undo(loop: Loop) -> None:
    """A second one brings it back."""
    loop.mode = PLAYING if loop.mode == OVERDUBBING else loop.mode
    if loop.dub:
        loop.is_undone[loop.dub % DUBS] ^= 1


@kernel
def obey(loop: Loop) -> None:
    """Call before each block."""
    while loop.obeyed < ring.published(loop.commands):
        command = loop.commands.items[ring.slot(loop.commands, loop.obeyed), 0]
        loop.obeyed += 1
        is_false_start = command == SECOND_PRESS and loop.mode_before == EMPTY
        if command == CLEAR or is_false_start or (command == HOLD and loop.mode_before == STOPPED):
            loop.mode = EMPTY
        elif command == PRESS:
            _press(loop)
        elif command == SECOND_PRESS:
            _take_press_back(loop)
            _stop(loop)
            loop.mode_before = STOPPED
        elif command == HOLD and PLAYING <= loop.mode_before <= OVERDUBBING:
            _take_press_back(loop)
            _undo(loop)
        elif command == UNDO:
            _undo(loop)
        elif command == STOP:
            _stop(loop)


@kernel
def _claim(loop: Loop, chunk: int) -> None:
    """For the newest overdub."""
    layer = loop.target
    gain = _gain_of(loop, loop.owners[layer, chunk])
    for at in range(chunk * CHUNK, (chunk + 1) * CHUNK):
        for side in range(2):
            loop.sound[BASE, at, side] += gain * loop.sound[layer, at, side]
            loop.sound[layer, at, side] = 0
    loop.owners[layer, chunk] = loop.dubs


@kernel
def _heard(loop: Loop, side: int) -> float:
    at = loop.position
    sample = 1.0 * loop.sound[BASE, at, side]
    for layer in range(2):
        dub = loop.owners[layer, at // CHUNK]
        if dub:
            sample += _gain_of(loop, dub) * loop.sound[layer, at, side]
    return float(loop.out_gain * sample)


@kernel
def _write(loop: Loop, left: float, right: float) -> None:
    at, chunk = loop.position, loop.position // CHUNK
    if loop.target != BASE and loop.owners[loop.target, chunk] != loop.dubs:
        _claim(loop, chunk)
    frame, kept = loop.sound[loop.target, at], loop.mode != RECORDING
    frame[0] = kept * frame[0] + loop.in_gain * left
    frame[1] = kept * frame[1] + loop.in_gain * right


@kernel
def _advance(loop: Loop) -> None:
    loop.position += 1
    if loop.mode == RECORDING:
        if loop.position == loop.frames or loop.position == FRAMES - 1:
            _set_length(loop)
    elif loop.position >= loop.frames:
        loop.excess += loop.frames - loop.length
        loop.position = int(loop.excess)  # now and then a frame is skipped, so it never drifts
        loop.excess -= loop.position


@kernel
def step(loop: Loop, left: float, right: float) -> tuple[float, float]:
    """One frame in, and the same with the loop added."""
    mode, slew = loop.mode, 1 / loop.fade_frames
    loop.in_gain = mixing.toward(loop.in_gain, mode in (RECORDING, OVERDUBBING), slew)
    loop.out_gain = mixing.toward(loop.out_gain, mode in (PLAYING, OVERDUBBING), slew)
    loop.dub_gain = mixing.toward(loop.dub_gain, loop.is_undone[loop.dub % DUBS] == 0, slew)
    if loop.in_gain == 0 and loop.out_gain == 0:
        return left, right
    one, other = left + _heard(loop, 0), right + _heard(loop, 1)
    if loop.in_gain:
        _write(loop, left, right)
    _advance(loop)
    return one, other
