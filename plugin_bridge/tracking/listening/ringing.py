"""Predicts what is already ringing from its own past, so that only what is new remains.

Running freely, the error of that prediction is the surprise that betrays a soft pluck or a
hammer-on under a loud note. Frozen at an attack, the prediction loops the old sound, and taking
it away leaves the new note alone in the band NEW.
"""

from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.tracking.clock import HOP, LAGS
from plugin_bridge.tracking.listening.history import MID, NEW, STRIDE, History, past, write

SHORTEST_LAG = 8 * HOP  # any multiple of the period serves, and a long loop drifts least
FIT_SAMPLES = 6 * HOP
TINY = 1e-18


class Ringing(Struct):
    lag: int
    surprise: Annotated[Samples, HOP]
    loop: Annotated[Samples, LAGS]
    loop_length: int
    loop_position: int
    loop_gain: float


@kernel
def _gain(history: History, lag: int, newest_age: int) -> float:
    """The least-squares share of the sound one lag earlier that was still there."""
    shared, earlier_power = 0.0, TINY
    for step in range(FIT_SAMPLES // STRIDE):
        age = newest_age + step * STRIDE
        earlier = past(history, age + lag, MID)
        shared += past(history, age, MID) * earlier
        earlier_power += earlier * earlier
    return min(1.0, max(0.0, shared / earlier_power))


@kernel
def measure_surprise(ringing: Ringing, history: History) -> None:
    gain = _gain(history, ringing.lag, HOP)
    for age in range(HOP):
        expected = gain * past(history, age + ringing.lag, MID)
        ringing.surprise[HOP - 1 - age] = past(history, age, MID) - expected


@kernel
def freeze(ringing: Ringing, history: History, attack_age: int) -> None:
    ringing.loop_length, ringing.loop_position = max(ringing.lag, SHORTEST_LAG), 0
    ringing.loop_gain = _gain(history, ringing.loop_length, attack_age)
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
    for age in range(HOP):
        write(history, age, NEW, ringing.surprise[HOP - 1 - age] * 1.0)
