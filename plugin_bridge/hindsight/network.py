"""The network that looks both ways. Every note has the same weights, and hears its own partials.

Its arrays run by channel, note and frame. Training runs this same code on torch's tensors.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from plugin_bridge.dsp.records import Samples
from plugin_bridge.hindsight.spectra import FIGURES, FIRST_ROW, Spectra
from plugin_bridge.limits import HIGHEST_NOTE, LOWEST_NOTE
from plugin_bridge.once import once

SHIPPED_WEIGHTS = Path(__file__).with_name("weights.npz")
# All but OFFSET are log odds. It is how many frames later the start lies.
STARTS, SOUNDS, SLURRED, OFFSET = range(4)
ROW_WIDTH, WIDTH, MESSAGE, POOLED, REGISTERS = 16, 48, 8, 16, 10
# In semitones: a note's partials and those of the note an octave under, then its usual rivals.
PARTIALS = (-12, -5, 0, 7, 12, 16, 19, 24, 28, 31, 34, 36, 38, 40, 42, 43)
RIVALS = (-28, -24, -19, -12, -7, -2, -1, 1, 2, 7, 12, 19)
REACHES = (1, 2, 4, 8, 15)  # in frames, of each stage
NOTE_AXIS, FRAME_AXIS = 1, 2
MOST_TAPPED = 48  # channels at once, which bounds the memory

_STAGE = {
    "near": (WIDTH, 3 * WIDTH),
    "told": (MESSAGE + POOLED, WIDTH),
    "rivals": (WIDTH, len(RIVALS) * MESSAGE),
    "pooled": (WIDTH, POOLED),
    "bias": (WIDTH, 1),
    "change": (WIDTH, WIDTH),
}
SHAPES = {
    "row": (ROW_WIDTH, 3 * FIGURES),
    "row_bias": (ROW_WIDTH, 1),
    "course": (ROW_WIDTH, 3 * ROW_WIDTH),
    "course_bias": (ROW_WIDTH, 1),
    "partials": (WIDTH, len(PARTIALS) * ROW_WIDTH),
    "whole": (WIDTH, ROW_WIDTH),
    "setting_bias": (WIDTH, REGISTERS + 2),
    **{f"{n}_{name}": shape for n in range(len(REACHES)) for name, shape in _STAGE.items()},
    "scores": (4, WIDTH),
    "scores_bias": (4, 1),
}


def overlaps(offsets: Sequence[int], axis: int, count: int, length: int) -> Iterator[Any]:
    """For each offset, an index into `count` places and into the `length` that they look at."""
    for offset in offsets:
        first = min(count, max(0, -offset))
        stop = max(first, min(count, length - offset))
        before = (slice(None),) * axis
        yield (*before, slice(first, stop)), (*before, slice(first + offset, stop + offset))


def tapped(values: Samples, offsets: Sequence[int], axis: int, count: int) -> Samples:
    """Gives each of `count` places the channels of those at `offsets` from it, or zeros."""
    shape = (*values.shape[:axis], count, *values.shape[axis + 1 :])
    out = np.empty((len(offsets), *shape), np.float32)
    for part, (to, source) in zip(
        out, overlaps(offsets, axis, count, values.shape[axis]), strict=True
    ):
        part[to] = values[source]
        part[(*to[:-1], slice(to[-1].start))] = part[(*to[:-1], slice(to[-1].stop, None))] = 0
    return out.reshape(-1, *shape[1:])


class Operations(NamedTuple):
    """Those that NumPy and torch spell differently."""

    tapped: Callable[[Any, Sequence[int], int, int], Any]
    rectified: Callable[[Any], Any]
    greatest: Callable[[Any], Any]  # over the notes


_NUMPY = Operations(
    tapped, lambda x: np.maximum(x, 0, out=x), lambda x: x.max(axis=NOTE_AXIS, keepdims=True)
)


def _mixed(weight: Any, values: Any) -> Any:
    return (weight @ values.reshape(len(values), -1)).reshape(len(weight), *values.shape[1:])


def _mixed_taps(
    weight: Any, values: Any, offsets: Sequence[int], place: tuple[int, int], ops: Operations
) -> Any:
    """`place` is the axis and the count that `tapped` takes."""
    channels, total = len(values), None
    step = MOST_TAPPED // channels
    for first in range(0, len(offsets), step):
        own = weight[:, first * channels : (first + step) * channels]
        part = _mixed(own, ops.tapped(values, offsets[first : first + step], *place))
        if total is None:
            total = part
        else:
            total += part
    return total


def forward(weights: Mapping[str, Any], rows: Any, setting: Any, ops: Operations = _NUMPY) -> Any:
    """The inputs are those of `inputs_for`."""
    notes, frames = setting.shape[NOTE_AXIS], rows.shape[FRAME_AXIS]
    for name, axis in (("row", NOTE_AXIS), ("course", FRAME_AXIS)):
        near = _mixed(weights[name], ops.tapped(rows, (-1, 0, 1), axis, rows.shape[axis]))
        rows = ops.rectified(near + weights[f"{name}_bias"][..., None])
    offsets = [partial - PARTIALS[0] for partial in PARTIALS]
    heard = _mixed_taps(weights["partials"], rows, offsets, (NOTE_AXIS, notes), ops)
    heard = heard + _mixed(weights["whole"], ops.greatest(rows))
    state = ops.rectified(heard + _mixed(weights["setting_bias"], setting))
    for n, reach in enumerate(REACHES):
        own = {name: weights[f"{n}_{name}"] for name in _STAGE}
        told = _mixed(own["told"], state)
        around = _mixed_taps(own["near"], state, (-reach, 0, reach), (FRAME_AXIS, frames), ops)
        around += _mixed_taps(own["rivals"], told[:MESSAGE], RIVALS, (NOTE_AXIS, notes), ops)
        around += _mixed(own["pooled"], ops.greatest(told[MESSAGE:])) + own["bias"][..., None]
        state = state + _mixed(own["change"], ops.rectified(around))
    return _mixed(weights["scores"], state) + weights["scores_bias"][..., None]


def inputs_for(spectra: Spectra, notes: range, is_line: bool) -> tuple[Samples, Samples]:
    """The rows that hold the partials of `notes`, and what else is known of each note."""
    first, count = notes.start + PARTIALS[0] - FIRST_ROW, len(notes) + PARTIALS[-1] - PARTIALS[0]
    rows = tapped(spectra.figures, [first], NOTE_AXIS, count)
    places = (np.array(notes) - LOWEST_NOTE) / (HIGHEST_NOTE - LOWEST_NOTE) * (REGISTERS - 1)
    registers = np.maximum(0, 1 - np.abs(places - np.arange(REGISTERS)[:, None]))
    shared = np.outer([is_line - 0.5, spectra.level - 0.5], np.ones(len(notes)))
    setting = np.concatenate([registers, shared]).astype(np.float32)
    return 3 * rows - 1, setting[:, :, None]


@once
def shipped() -> dict[str, Samples]:
    from threadpoolctl import threadpool_limits

    threadpool_limits(1, "blas")  # files are converted one to a core, or beside the playing
    with np.load(SHIPPED_WEIGHTS) as stored:
        return {name: stored[name] for name in SHAPES}


def scores_of(spectra: Spectra, notes: range, is_line: bool) -> Samples:
    """By score, note and frame."""
    return np.asarray(forward(shipped(), *inputs_for(spectra, notes, is_line)))
