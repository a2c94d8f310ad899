"""Predicts what is already ringing from its own past, so that only what is new remains.

Running freely, the error of that prediction is the surprise that betrays a soft pluck or a
hammer-on under a loud note. Frozen at an attack, the prediction loops the old sound, and taking
it away leaves the new note alone in the band NEW.
"""

from typing import Annotated

import numpy as np

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.tracking.clock import HOP, LAGS
from plugin_bridge.tracking.listening.history import (
    BANDS,
    LENGTH,
    MID,
    NEW,
    STRIDE,
    History,
    past,
    write,
)

SHORTEST_LAG = 8 * HOP  # any multiple of the period serves, and a long loop drifts least
FIT_SAMPLES = 6 * HOP
TINY = 1e-10


class Ringing(Struct):
    lag: int
    surprise: Annotated[Samples, HOP]
    loop: Annotated[Samples, LAGS]
    gains: Annotated[Samples, BANDS]
    loop_length: int
    loop_position: int
    loop_gain: float


@kernel
def _gain(ringing: Ringing, history: History, lag: int, newest_age: int) -> float:
    """The least-squares share of the sound one lag earlier that was still there."""
    shared = power = lanes.fill_quad(0)  # of every band, since they lie side by side
    for step in range(FIT_SAMPLES // STRIDE):
        row = history.now + newest_age + step * STRIDE
        earlier = lanes.load_quad(history.bands, (row + lag) * BANDS) + lanes.fill_quad(TINY)
        shared += lanes.load_quad(history.bands, row * BANDS) * earlier
        power += earlier * earlier
    lanes.store(ringing.gains, 0, shared / power)
    return min(1.0, max(0.0, ringing.gains[MID]))


@kernel
def measure_surprise(ringing: Ringing, history: History) -> None:
    gain = np.float32(_gain(ringing, history, ringing.lag, HOP))
    now, then = np.uint64(history.now), np.uint64(history.now + ringing.lag)
    for n in range(HOP):
        age = np.uint64(HOP - 1 - n)
        ringing.surprise[n] = history.bands[now + age, MID] - gain * history.bands[then + age, MID]


@kernel
def freeze(ringing: Ringing, history: History, attack_age: int) -> None:
    ringing.loop_length, ringing.loop_position = max(ringing.lag, SHORTEST_LAG), 0
    ringing.loop_gain = _gain(ringing, history, ringing.loop_length, attack_age)
    for n in range(ringing.loop_length):
        ringing.loop[n] = past(history, attack_age + ringing.loop_length - 1 - n, MID)


@kernel
def cancel(ringing: Ringing, history: History, newest_samples: int) -> None:
    for n in range(newest_samples):
        age, position = newest_samples - 1 - n, ringing.loop_position
        ringing.loop[position] *= ringing.loop_gain
        write(history, age, NEW, past(history, age, MID) - ringing.loop[position])
        ringing.loop_position = position + 1 if position + 1 < ringing.loop_length else 0


@kernel
def pass_surprise(ringing: Ringing, history: History) -> None:
    for n in range(HOP):
        row = np.uint64(history.now + HOP - 1 - n)
        history.bands[row, NEW] = history.bands[row + np.uint64(LENGTH), NEW] = ringing.surprise[n]
