"""A pluck's excitation, taken from the first periods of a recorded note.

A pickup senses velocity, so its slope is the acceleration wave. Lee, Depalle and Scavone cut the
first pulse of that out by time alone, before it has met a reflection. But a finger lets go slowly,
and a pickup lies near the bridge, so a real pulse runs into its own reflections. The places of
the hand and the coils say when those come, and then the whole pulse can be solved for.
"""

from dataclasses import dataclass

import numpy as np

from plugin_bridge.strings import fitting
from plugin_bridge.strings.fitting import Fit, Places
from plugin_bridge.strings.waveguide import Wave

ONSET, EDGE = 0.4, 0.08  # shares of the steepest slope, and of the first pulse's
LONGEST_PULSE = 0.24  # of a period. A pulse as long as a period could be any note at all
KNOTS = 40


@dataclass(frozen=True)
class Resynthesis:
    recorded: Wave
    solved: Fit
    cut: Fit  # the paper's pulse
    impulse: Fit


def first_pulse(audio: Wave, period: float) -> tuple[int, Wave]:
    """Where it peaks, and its samples with a peak of 1."""
    slope = np.diff(audio, prepend=audio[0])
    top = int(np.argmax(np.abs(slope) >= ONSET * np.abs(slope).max()))
    slope *= np.sign(slope[top])
    while top + 1 < len(slope) and slope[top + 1] > slope[top]:
        top += 1
    reach, start, stop = max(2, int(LONGEST_PULSE / 2 * period)), top, top
    while start > max(0, top - reach) and slope[start] > EDGE * slope[top]:
        start -= 1
    while stop < min(len(slope) - 1, top + reach) and slope[stop] > EDGE * slope[top]:
        stop += 1
    return top, slope[start : stop + 1] / slope[top]


def _knots(period: float) -> Wave:
    """Triangles, whose mixes are the pulses that run straight from knot to knot."""
    length = max(3, int(LONGEST_PULSE * period))
    count = min(KNOTS, length)
    places = np.arange(1, length + 1) * (count + 1) / (length + 1) - 1
    return np.asarray(np.maximum(0, 1 - np.abs(places[:, None] - np.arange(count))))


def resynthesise(audio: Wave, hz: float, rate: float, known: Places | None = None) -> Resynthesis:
    """`audio` starts a little before the note, and holds four periods of it or more.

    Each of the three pulses gets the start, pitch, gain and unknown places that suit it best.
    """
    period = rate / hz
    top, cut = first_pulse(audio[: -int(fitting.PERIODS * period)], period)
    lead = int(fitting.LEAD * period)
    recorded = np.pad(audio, (lead, 0))[top : top + lead + int(fitting.PERIODS * period)]
    kinds = (_knots(period), cut[:, None], np.ones((1, 1)))
    return Resynthesis(
        recorded, *(fitting.fit(recorded, hz, rate, k, known or Places()) for k in kinds)
    )
