"""A string's level with no ripple and no delay on the way up, and the moments at which it leaps."""

import math
from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Struct

STEP_S, STEPS = 0.002, 18  # together they span a period of the lowest string
WHOLE, EDGE = range(2)
EDGE_HZ, LOWEST_HZ = 700.0, 8.0
LEAP, EDGE_LEAP = 1.25, 1.5
LEAST_EDGE = 0.12  # of the level: less is a fret's buzz


class StringLevel(Struct):
    peaks: Annotated[Doubles, 2, STEPS]
    before: Annotated[Doubles, 2]  # the peak of the window, up to a step ago
    last: Annotated[Doubles, 2]
    present: Annotated[Doubles, 2]
    step: int
    filled: int
    step_size: int
    offset_share: float
    edge_share: float
    offset: float
    dull: float
    sample: float  # with no offset
    level: float


def configure(string: StringLevel, sample_rate: float) -> None:
    string.step_size = round(STEP_S * sample_rate)
    string.offset_share, string.edge_share = (
        1 - math.exp(-2 * math.pi * hz / sample_rate) for hz in (LOWEST_HZ, EDGE_HZ)
    )


@kernel
def _end_step(string: StringLevel) -> None:
    string.filled, string.step = 0, (string.step + 1) % STEPS
    for band in range(2):
        string.peaks[band, string.step], string.before[band] = string.last[band], 0.0
        string.last[band], string.present[band] = string.present[band], 0.0
        for n in range(STEPS):
            string.before[band] = max(string.before[band], string.peaks[band, n])


@kernel
def leaps(string: StringLevel, sample: float, gate: float) -> bool:
    """Takes in one sample. A pluck on a ringing string may show only in its upper partials."""
    string.offset += string.offset_share * (sample + 1e-20 - string.offset)
    string.sample = sample - string.offset
    string.dull += string.edge_share * (string.sample + 1e-20 - string.dull)
    whole, edge = abs(string.sample), abs(string.sample - string.dull)
    string.present[WHOLE] = max(string.present[WHOLE], whole)
    string.present[EDGE] = max(string.present[EDGE], edge)
    string.level = max(string.before[WHOLE], max(string.last[WHOLE], string.present[WHOLE]))
    string.filled += 1
    if string.filled == string.step_size:
        _end_step(string)
    is_louder = whole > max(gate, LEAP * string.before[WHOLE])
    least_edge = max(EDGE_LEAP * string.before[EDGE], LEAST_EDGE * string.before[WHOLE])
    return bool(is_louder or edge > max(gate, least_edge))
