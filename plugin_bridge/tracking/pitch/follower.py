"""Follows the exact pitch of a note that has been named, through vibrato, bends and slides."""

import math

from plugin_bridge.dsp import compare
from plugin_bridge.dsp.interpolate import vertex
from plugin_bridge.dsp.kernel import Record, kernel, record
from plugin_bridge.tracking.clock import HOP, LAGS, note_of, period_of
from plugin_bridge.tracking.history import MID

EVERY_HOPS = 2
SHORTEST_LAG = 72  # high notes are measured over several periods, for precision
SHORTEST_WINDOW = 6 * HOP
CLEAR = 0.85  # the likeness from which a reading is believed
FRET_JUMP = 1.085  # a slide moves a fret at once, and a little more with the finger's pull
MEMORY = 0.72  # of the fit that carries readings forward to the present
LONGEST_LEAD_HOPS = 10.0  # further ahead, a string's own unsteadiness would be magnified

FOLLOWER = record(
    ("period", "f8"),
    ("likeness", "f8"),
    ("pitch", "f8"),  # in semitones, as it was `delay_hops` ago
    ("delay_hops", "f8"),
    ("fitted", "f8"),
    ("slope", "f8"),  # for each reading
    ("curve", "f8"),
    ("readings", "i8"),
)


@kernel
def begin(follower: Record, note: int) -> None:
    follower.period, follower.pitch, follower.likeness = period_of(note * 1.0), note, 1.0
    follower.readings = 0


@kernel
def _periods_in(period: float, samples: int) -> int:
    return math.ceil(samples / period)


@kernel
def span_hops(follower: Record) -> int:
    """How much of the note one reading needs."""
    period = follower.period
    periods = _periods_in(period, SHORTEST_LAG) + _periods_in(period, SHORTEST_WINDOW)
    return int(periods * period / HOP) + 1


@kernel
def _deepest_near(dips: Record, lag: float) -> int:
    best = min(int(lag), LAGS - 1)
    for other in range(int(lag / FRET_JUMP), min(int(lag * FRET_JUMP) + 1, LAGS)):
        if dips.curve[other, MID] < dips.curve[best, MID]:
            best = other
    return best


@kernel
def _fit(f: Record) -> None:
    """A parabola through the readings, with fading memory."""
    f.fitted += f.slope + f.curve / 2
    f.slope += f.curve
    miss = f.pitch - f.fitted
    if f.readings == 0 or abs(miss) > 0.25:
        f.fitted, f.slope, f.curve = f.pitch, 0.0, 0.0
    else:
        f.fitted += (1 - MEMORY**3) * miss
        f.slope += 1.5 * (1 - MEMORY) ** 2 * (1 + MEMORY) * miss
        f.curve += (1 - MEMORY) ** 3 * miss
    f.readings += 1


@kernel
def read(follower: Record, listener: Record) -> bool:
    """True if the note was clear enough to measure."""
    f, sound = follower, listener.history.whole[listener.history.now :]
    periods = _periods_in(f.period, SHORTEST_LAG)
    window = int(_periods_in(f.period, SHORTEST_WINDOW) * f.period + 0.5)
    reach = 2 + int(0.02 * periods * f.period)
    lag = compare.climb(sound, int(periods * f.period + 0.5), window, reach)
    left, f.likeness, right = compare.likeness_around(sound, lag, window)
    if f.likeness < CLEAR:
        lag = compare.climb(sound, _deepest_near(listener.dips, periods * f.period), window, 3)
        left, f.likeness, right = compare.likeness_around(sound, lag, window)
    if f.likeness < CLEAR or not 8 * periods < lag < LAGS:
        f.slope = f.curve = 0.0
        return False
    f.period = (lag + vertex(left, f.likeness, right)) / periods
    f.pitch, f.delay_hops = note_of(f.period), (lag + window) / (2 * HOP)
    _fit(f)
    return True


@kernel
def present_pitch(follower: Record, lead_hops: float) -> float:
    """The pitch `lead_hops` from now. The less clear the note, the less is foretold."""
    trust = min(1.0, max(0.0, (follower.likeness - 0.95) / 0.03))
    ahead = trust * min(follower.delay_hops + lead_hops, LONGEST_LEAD_HOPS) / EVERY_HOPS
    return float(follower.fitted + ahead * (follower.slope + ahead * follower.curve / 2))
