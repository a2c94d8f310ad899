"""Follows the exact pitch of a note that has been named, through vibrato, bends and slides."""

import math

from plugin_bridge.dsp import compare, trend
from plugin_bridge.dsp.interpolate import vertex
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.dsp.trend import Trend
from plugin_bridge.tracking.clock import HOP, LAGS, note_of, period_of
from plugin_bridge.tracking.listening.dips import Dips
from plugin_bridge.tracking.listening.history import MID, History

EVERY_HOPS = 2
SHORTEST_LAG = 72  # high notes are measured over several periods, for precision
SHORTEST_WINDOW = 6 * HOP
CLEAR = 0.85  # the likeness from which a reading is believed
FRET_JUMP = 1.085  # a slide moves a fret at once, and a little more with the finger's pull
STEP = 0.4  # in semitones: a jump, which no trend leads up to
SHORTEST_SPAN_HOPS, SPAN_PERIODS = 26.0, 3.2  # of the trend
LONGEST_LEAD_HOPS = 10.0  # further ahead, a string's own unsteadiness would be magnified


class Follower(Struct):
    period: float
    likeness: float
    pitch: float  # in semitones, as it was `delay_hops` ago
    delay_hops: float
    trend: Trend
    now: int


@kernel
def begin(follower: Follower, note: int) -> None:
    follower.period, follower.pitch, follower.likeness = period_of(note * 1.0), note, 1.0
    follower.trend.count = 0


@kernel
def _periods_in(period: float, samples: int) -> int:
    return math.ceil(samples / period)


@kernel
def span_hops(follower: Follower) -> int:
    """How much of the note one reading needs."""
    period = follower.period
    periods = _periods_in(period, SHORTEST_LAG) + _periods_in(period, SHORTEST_WINDOW)
    return int(periods * period / HOP) + 1


@kernel
def _deepest_near(dips: Dips, lag: float) -> int:
    best = min(int(lag), LAGS - 1)
    for other in range(int(lag / FRET_JUMP), min(int(lag * FRET_JUMP) + 1, LAGS)):
        if dips.curve[other, MID] < dips.curve[best, MID]:
            best = other
    return best


@kernel
def _centre_of_slopes(sound: Samples, window: int) -> float:
    """The age that a reading really has: it rests on the waveform's steep parts."""
    total, moment = 1e-30, 0.0
    for step in range(window // 2):
        weight = (sound[2 * step] - sound[2 * step + 2]) ** 2
        total, moment = total + weight, moment + weight * (2 * step + 1)
    return moment / total


@kernel
def read(follower: Follower, history: History, dips: Dips, hops: int) -> bool:
    """True if the note was clear enough to measure."""
    sound = history.whole[history.now :]
    periods = _periods_in(follower.period, SHORTEST_LAG)
    window = int(_periods_in(follower.period, SHORTEST_WINDOW) * follower.period + 0.5)
    reach = 2 + int(0.02 * periods * follower.period)
    lag = compare.climb(sound, int(periods * follower.period + 0.5), window, reach)
    left, follower.likeness, right = compare.likeness_around(sound, lag, window)
    if follower.likeness < CLEAR:
        lag = compare.climb(sound, _deepest_near(dips, periods * follower.period), window, 3)
        left, follower.likeness, right = compare.likeness_around(sound, lag, window)
    if follower.likeness < CLEAR or not 8 * periods < lag < LAGS:
        return False
    fraction = vertex(left, follower.likeness, right)
    follower.period = (lag + fraction) / periods
    follower.likeness += 0.25 * (right - left) * fraction  # at the top of the parabola
    if abs(note_of(follower.period) - follower.pitch) > STEP:
        follower.trend.count = 0
    follower.pitch, follower.delay_hops, follower.now = (
        note_of(follower.period),
        (lag + window) / (2 * HOP),
        hops,
    )
    trend.add(
        follower.trend,
        follower.now - (lag / 2 + _centre_of_slopes(sound, window)) / HOP,
        follower.pitch,
    )
    return True


@kernel
def present_pitch(follower: Follower, lead_hops: float) -> float:
    """The pitch `lead_hops` from now. Under A2 it falls behind, by a period at E1."""
    reach = min(
        follower.delay_hops + lead_hops,
        max(0.0, 2 * LONGEST_LEAD_HOPS - follower.delay_hops + lead_hops),
    )
    span = max(SHORTEST_SPAN_HOPS, SPAN_PERIODS * follower.period / HOP)
    if follower.trend.count * EVERY_HOPS < span / 2:
        return float(follower.pitch)
    return trend.value_at(follower.trend, follower.now - follower.delay_hops + reach, span)
