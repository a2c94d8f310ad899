"""A pluck's excitation, cut from a recording by time alone (Lee, Depalle and Scavone).

A pickup senses velocity, so its slope is the acceleration wave. The first pulse of that has not
yet met a reflection: it is the excitation itself.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from plugin_bridge.strings import waveguide
from plugin_bridge.strings.waveguide import Wave

ONSET, EDGE = 0.4, 0.08  # shares of the steepest slope, and of the first pulse's
LONGEST_PULSE = 0.12  # of a period
COMPARED_PERIODS = 3
PLACES = np.arange(0.02, 0.5, 0.01)


@dataclass(frozen=True)
class Resynthesis:
    excitation: Wave
    pluck_at: float
    pickup_at: float
    recorded: Wave  # these three cover the first periods
    from_excitation: Wave
    from_impulse: Wave

    def error_db(self, made: Wave) -> float:
        return float(10 * np.log10(np.sum((self.recorded - made) ** 2) / np.sum(self.recorded**2)))


def first_pulse(audio: Wave, period: float) -> tuple[int, Wave]:
    """Where it starts, and its samples with a peak of 1."""
    slope = np.diff(audio, prepend=audio[0])
    top = int(np.argmax(np.abs(slope) >= ONSET * np.abs(slope).max()))
    slope *= np.sign(slope[top])
    while top + 1 < len(slope) and slope[top + 1] > slope[top]:
        top += 1
    reach, start, stop = max(2, int(LONGEST_PULSE * period)), top, top
    while start > max(0, top - reach) and slope[start] > EDGE * slope[top]:
        start -= 1
    while stop < min(len(slope) - 1, top + reach) and slope[stop] > EDGE * slope[top]:
        stop += 1
    return start, slope[start : stop + 1] / slope[top]


def _best_fit(recorded: Wave, pulse: Wave, hz: float, rate: float) -> tuple[Wave, float, float]:
    """Over both places, with the gain free. Which is the hand's cannot be told from one note."""
    pitches = np.full(len(recorded) + int(rate / hz), hz)
    best, least = (np.zeros(len(recorded)), 0.0, 0.0), np.inf
    for pluck_at, pickup_at in product(PLACES, PLACES[PLACES < 0.32]):
        travel = (pluck_at - pickup_at) / 2 * (rate / hz - 1)
        if travel >= 3:  # any nearer, and the pulse is laid down on top of the pickup
            made = waveguide.ring(
                pitches, pulse, rate, pluck_at=pluck_at, pickup_at=pickup_at, dullness=0.05
            )
            made = np.interp(np.arange(len(recorded)) + travel, np.arange(len(made)), made)
            made *= made @ recorded / (made @ made)
            if (error := np.sum((recorded - made) ** 2)) < least:
                best, least = (made, float(pluck_at), float(pickup_at)), error
    return best


def resynthesise(audio: Wave, hz: float, rate: float) -> Resynthesis:
    """`audio` starts a little before the note, and holds four periods of it or more."""
    start, pulse = first_pulse(audio, rate / hz)
    recorded = audio[start : start + int(COMPARED_PERIODS * rate / hz)]
    made, pluck_at, pickup_at = _best_fit(recorded, pulse, hz, rate)
    impulse = np.zeros(len(pulse))
    impulse[round(np.average(np.arange(len(pulse)), weights=np.abs(pulse)))] = 1
    return Resynthesis(
        pulse, pluck_at, pickup_at, recorded, made, _best_fit(recorded, impulse, hz, rate)[0]
    )
