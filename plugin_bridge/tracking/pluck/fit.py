"""How badly a note fits one string, for every guess at the curve and every place of the hand.

A pluck silences the partials that have a node under the finger. What is smooth across frequency,
such as the finger's softness, and what is still unknown of the curve, are allowed for as noise
that is shared between partials. Whitening by that noise makes each misfit a plain distance.
"""

import math
from typing import Annotated

from plugin_bridge.dsp import dense, lanes
from plugin_bridge.dsp.kernel import any_shape, kernel
from plugin_bridge.dsp.lanes import WIDE
from plugin_bridge.dsp.records import Doubles, Samples, Struct
from plugin_bridge.tracking.pluck.curves import (
    GUESSES,
    KNOTS,
    KNOTS_PER_PARTIAL,
    WAVE_KNOTS,
    tone_knot,
)
from plugin_bridge.tracking.pluck.neck import PLACES, stretch
from plugin_bridge.tracking.pluck.partials import MOST, Partials

# How much plucks differ, in nepers: in level, in slope by number and by 3 kHz, and in slow waves.
LEVEL, SLOPE, DULLING, WAVES, WAVES_WIDTH = 5.0, 0.5, 0.7, 0.25, 3.0
OFF_CURVE = 0.5  # the variance of a partial that is shorter than the curve's last knot
# The columns of `Fit.rows`.
MISSES, HANDS, GAINS, COLUMNS = 0, GUESSES, GUESSES + PLACES, GUESSES + PLACES + KNOTS


class Fit(Struct):
    # For each partial, whitened: what each guess leaves unexplained, each comb of the hand,
    # and its covariance with each knot.
    rows: Annotated[Samples, MOST, COLUMNS]
    string: int
    fret: int
    vagueness: float  # the cost of expecting little


class Workbench(Struct):
    shared: Annotated[Doubles, MOST, MOST]  # the noise that does not depend on the string
    factor: Annotated[Doubles, MOST, MOST]
    waves: Annotated[Doubles, MOST]  # where each partial lies among the knots
    tones: Annotated[Doubles, MOST]
    left: Annotated[Samples, KNOTS, MOST]  # the two sides of a product
    right: Annotated[Samples, MOST, GUESSES]
    gains: Annotated[Samples, MOST, KNOTS]
    misfits: Annotated[Samples, PLACES, GUESSES]


@kernel
def prepare(bench: Workbench, heard: Partials) -> None:
    for n in range(heard.count):
        bench.tones[n] = WAVE_KNOTS + tone_knot(heard.hertz[n] * 1.0)
        bench.waves[n] = math.log(n + 1)  # until `compare` sets them
        for m in range(n + 1):
            highs, apart = heard.hertz[n] * heard.hertz[m] / 9e6, bench.tones[n] - bench.tones[m]
            bench.shared[n, m] = (
                LEVEL * LEVEL
                + SLOPE * SLOPE * bench.waves[n] * bench.waves[m]
                + DULLING * DULLING * highs * (1 + highs / 4)
                + WAVES * WAVES * math.exp(-apart * apart / (2 * WAVES_WIDTH * WAVES_WIDTH))
            )


@any_shape
@kernel
def _add_between(out: Samples, first: int, table: Samples, knot: float, sign: float) -> None:
    """Adds a row of `table`, which may lie between two, from a flat index on."""
    width, row = table.shape[1], int(knot)
    lower, upper = lanes.fill(sign * (row + 1 - knot)), lanes.fill(sign * (knot - row))
    for group in range(width // WIDE):
        at, to = row * width + group * WIDE, first + group * WIDE
        between = lower * lanes.load(table, at) + upper * lanes.load(table, at + width)
        lanes.store(out, to, lanes.load(out, to) + between)


@kernel
def _gain_at(fit: Fit, n: int, knot: float) -> float:
    at, share = GAINS + int(knot), knot - int(knot)
    return float(fit.rows[n, at] * (1 - share) + fit.rows[n, at + 1] * share) if knot else 0.0


@kernel
def _whiten(fit: Fit, bench: Workbench, heard: Partials) -> None:
    """By Cholesky's factor of the noise, a row at a time."""
    factor, fit.vagueness = bench.factor, 0.0
    for n in range(heard.count):
        for m in range(n + 1):
            left = bench.shared[n, m] + _gain_at(fit, n, bench.waves[m])
            left += _gain_at(fit, n, bench.tones[m])
            for k in range(m):
                left -= factor[n, k] * factor[m, k]
            own = heard.variances[n] + (0.0 if bench.waves[n] else OFF_CURVE)
            factor[n, m] = left / factor[m, m] if m < n else math.sqrt(max(0.0, left) + own)
        fit.vagueness += math.log(factor[n, n] * factor[n, n] / heard.variances[n]) / 2
        for group in range(COLUMNS // WIDE):
            rest = lanes.load(fit.rows, n * COLUMNS + group * WIDE)
            for m in range(n):
                earlier = lanes.load(fit.rows, m * COLUMNS + group * WIDE)
                rest = rest - lanes.fill(factor[n, m]) * earlier
            lanes.store(fit.rows, n * COLUMNS + group * WIDE, rest * lanes.fill(1 / factor[n, n]))


@kernel
def compare(
    fit: Fit,
    bench: Workbench,
    heard: Partials,
    curves: Samples,
    covariance: Samples,
    hands: Samples,
) -> None:
    """Fills `bench.misfits`: |miss - comb|², opened up so that the cross terms are one product."""
    for n in range(MOST):
        is_heard, wave = n < heard.count, (n + 1) * stretch(fit.fret) * KNOTS_PER_PARTIAL
        bench.waves[n] = wave if wave < WAVE_KNOTS - 1 else 0.0
        for column in range(COLUMNS):
            fit.rows[n, column] = heard.levels[n] if is_heard and column < HANDS else 0
        for place in range(PLACES if is_heard else 0):
            fit.rows[n, HANDS + place] = hands[n, place]
        for part in range(2 if is_heard else 0):
            knot = bench.waves[n] if part else bench.tones[n]
            if knot:
                _add_between(fit.rows, n * COLUMNS + MISSES, curves, knot, -1.0)
                _add_between(fit.rows, n * COLUMNS + GAINS, covariance, knot, 1.0)
    _whiten(fit, bench, heard)
    for group in range(GUESSES // WIDE):
        sizes = lanes.fill(0)
        for n in range(MOST):
            misses = lanes.load(fit.rows, n * COLUMNS + MISSES + group * WIDE)
            lanes.store(bench.right, n * GUESSES + group * WIDE, misses)
            sizes += misses * misses
        lanes.store(bench.misfits, group * WIDE, sizes)
    for step in range(PLACES):
        place, size = PLACES - 1 - step, 0.0  # the first row holds the sizes until the end
        for n in range(MOST):
            comb = fit.rows[n, HANDS + place]
            bench.left[place, n], size = -2 * comb, size + comb * comb
        for group in range(GUESSES // WIDE):
            sizes = lanes.load(bench.misfits, group * WIDE) + lanes.fill(size)
            lanes.store(bench.misfits, place * GUESSES + group * WIDE, sizes)
    dense.add_products(bench.misfits, bench.left, bench.right, 0, PLACES, 0)


@kernel
def correct(fit: Fit, bench: Workbench, curves: Samples) -> None:
    """A Kalman filter's step, by the whitened errors that `bench.right` holds for each guess."""
    for n in range(MOST):
        for knot in range(KNOTS):
            bench.left[knot, n] = fit.rows[n, GAINS + knot]
    dense.add_products(curves, bench.left, bench.right, 0, KNOTS, 0)


@kernel
def narrow(fit: Fit, bench: Workbench, covariance: Samples, weight: float) -> None:
    """The same step's gain in certainty."""
    for n in range(MOST):
        for knot in range(KNOTS):
            gain = fit.rows[n, GAINS + knot]
            bench.left[knot, n], bench.gains[n, knot] = gain, -weight * gain
    dense.add_products(covariance, bench.left, bench.gains, 0, KNOTS, 0)
