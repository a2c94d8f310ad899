"""The likeliest way to count some strokes, given what the user knows, and how sure it is."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from plugin_bridge.dsp.records import Doubles
from plugin_bridge.music.beat import Given
from plugin_bridge.music.metre import METRES, Metre
from plugin_bridge.rhythm import network, pulses
from plugin_bridge.rhythm.agreement import NEAR_S, places_on_the_beat
from plugin_bridge.rhythm.evidence import evidence_of
from plugin_bridge.rhythm.network import BARS, IS_IN_BAR, PLACES, SHIFTS, Bar
from plugin_bridge.rhythm.pulses import Pulse
from plugin_bridge.rhythm.strokes import Strokes

# The log odds that a recording with a known tempo was cut on a beat, and again on a bar line.
CUT_ON_A_BEAT, CUT_ON_A_BAR = 3.0, 1.5
UNUSUAL_BAR = 1.0  # such bars are rarer in life than they were in training
# What is faster than this is more often counted at half the tempo, though less so if it swings.
BRISK_HZ, HURRY = 165 / 60, 30.0  # the second is in log odds, for twice as fast
TAPPED_S = 0.12  # how far out a bar line that the user gives may be


class Reading(NamedTuple):
    pulse: Pulse  # whose beats count from a bar line
    bar: Bar
    sureness: float  # the chance that its beats are right


def _metres_of(bar: Bar) -> list[Metre]:
    fitting = (metre for metre in METRES.values() if metre.beats == bar.beats)
    return [metre for metre in fitting if bar.is_in_threes or not metre.is_compound]


def _choices(strokes: Strokes, given: Given) -> list[tuple[Pulse, list[Metre]]]:
    """Each pulse, with the metres whose beat it may be."""
    metres = [given.metre] if given.metre else list(METRES.values())
    if given.bpm is None:
        return [(pulse, metres) for pulse in pulses.pulses_of(strokes)]
    # A DAW counts 6/8 in quarter notes, and a player who names that metre may count its beats.
    dotted = [metre for metre in metres if metre.is_compound]
    plain = [metre for metre in metres if given.metre or not metre.is_compound]
    rates_hz = given.bpm / 60, given.bpm / 90
    return [
        (pulses.steady(strokes, rate_hz), own)
        for rate_hz, own in zip(rates_hz, (plain, dotted), strict=True)
    ]


def _distances_s(pulse: Pulse, at_s: float, period: Doubles) -> Doubles:
    """From `at_s` to the nearest line, for each place of the lines."""
    inside_s = np.clip(at_s, pulse.times_s[0], pulse.times_s[-1])
    beats = pulse.at(inside_s) + (at_s - inside_s) * pulse.rate_hz - PLACES
    return np.asarray(np.abs((beats + period / 2) % period - period / 2) / pulse.rate_hz)


def _scores(strokes: Strokes, pulse: Pulse, metres: list[Metre], given: Given) -> Doubles:
    """By kind of bar and place."""
    beats, figures, summary = evidence_of(strokes, [pulse])
    waves, lengths = network.waves_at(beats), np.array([[bar.beats] for bar in BARS], float)
    weights = network.shipped_weights()
    scores = network.scores(weights, network.heard(weights, figures), summary, waves, SHIFTS)[0]
    scores -= UNUSUAL_BAR * (lengths != 4)
    is_allowed = IS_IN_BAR & [[bool({*_metres_of(bar)} & {*metres})] for bar in BARS]
    if given.first_s is not None:
        is_allowed &= _distances_s(pulse, given.first_s, lengths) < TAPPED_S
    elif given.bpm is not None:
        for odds, period in ((CUT_ON_A_BEAT, np.ones(1)), (CUT_ON_A_BAR, lengths)):
            scores += odds * (_distances_s(pulse, 0.0, period) < NEAR_S)
    return np.where(is_allowed, scores, -np.inf).astype(float)


def _likeliest(scores: Doubles) -> tuple[int, int, int]:
    """The beat comes first, whatever its bars, and then the best bar on that beat."""
    chances = softmax(scores)
    is_near = np.abs((PLACES - PLACES[:, None] + 0.5) % 1 - 0.5) < 0.15
    pulse, beat = divmod(int(np.argmax(chances.sum(axis=1) @ is_near)), len(PLACES))
    kind, place = divmod(int(np.argmax(chances[pulse] * is_near[beat])), len(PLACES))
    return pulse, kind, place


def best_reading(strokes: Strokes, given: Given) -> Reading:
    choices = _choices(strokes, given)
    scores = np.array([_scores(strokes, *choice, given) for choice in choices])
    chances = softmax(np.append(scores, 0))[:-1].reshape(scores.shape)
    hurries = np.log2([max(1, pulse.rate_hz / BRISK_HZ) for pulse, _ in choices]) * (not given.bpm)
    shares = [[0.5 if bar.is_in_threes else 1.0] for bar in BARS]
    chosen, kind, place = _likeliest(scores - HURRY * hurries[:, None, None] * shares)
    pulse = choices[chosen][0]
    pulse = pulse._replace(beats=pulse.beats - PLACES[place])
    best = pulse.at(strokes.times_s)
    sureness = sum(
        own[:, places_on_the_beat(other.at(strokes.times_s), best, other.rate_hz)].sum()
        for (other, _), own in zip(choices, chances, strict=True)
    )
    return Reading(pulse, BARS[kind], float(sureness))
