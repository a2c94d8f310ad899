"""The levels of a note's partials, which stiffness moves ever further above whole multiples."""

import math
from typing import Annotated

import numpy as np

from plugin_bridge.dsp import fft
from plugin_bridge.dsp.interpolate import vertex
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.tracking.clock import RATE
from plugin_bridge.tracking.listening.conditioning import BANDWIDTH_HZ

MOST = 42
TOP_HZ = 8500
REACH = 0.22  # of the spacing, to either side of where a partial is expected
FIRST_STIFFNESSES = np.array([4e-5, 2e-4, 8e-4])  # a search from far off loses its way
CLEAR = 2.0  # a peak this far over the valleys beside it tells its frequency
JITTER, MISTUNING = 0.015, 5e-4  # of that frequency: in the window's bins, and as a share
STRAY = 6.0  # variances off the line, at which a peak counts a quarter
DEEPEST = 1e-4  # of the strongest partial; under that is leakage
DEEPEST_NOTCH = 4.0  # in nepers. Deeper, one comb would pass for the hand and the pickup together
OVER_NOISE = 1.5
ROUGHNESS = 0.2  # in nepers: how far a real string's low partials lie from any comb
BLURRED_FROM = 14.0  # the partial at which that variance has doubled
NOTCH_ROUGHNESS = 1.0  # and what each neper of a notch adds


class Partials(Struct):
    levels: Annotated[Samples, MOST]  # natural logarithms
    hertz: Annotated[Samples, MOST]
    variances: Annotated[Samples, MOST]  # of the levels
    count: int
    clear: float  # about how many stand over the noise
    stiffness: float
    stiffness_error: float
    note: int
    is_plucked: bool


@kernel
def _follow(
    partials: Partials, magnitudes: Samples, spacing: float, width: float, usual: float
) -> float:
    """Gives how well the peaks agree. (f / n)² is a line in n², fitted anew after each partial."""
    base = spacing * spacing
    slope, envelope, noise, agreement = usual * base, 0.0, 0.0, 0.0
    s0, pull = 2500 / (base * base), 4 / (slope * slope)  # the tracker's pitch is the first point
    s1, s2, y0, y1, spread = 4 * s0, 16 * s0, s0 * base, 4 * s0 * base, pull
    partials.count = 0
    for n in range(1, MOST + 1):
        square = 1.0 * n * n
        centre = n * math.sqrt(base + slope * square)
        hz = centre * RATE / fft.SIZE
        if hz > TOP_HZ:
            break
        k = int(centre + 0.5)
        for other in range(
            int(centre - REACH * spacing + 0.5), int(centre + REACH * spacing + 1.5)
        ):
            k = other if magnitudes[other] > magnitudes[k] else k
        left, right = magnitudes[k - 1] + 1e-12, magnitudes[k + 1] + 1e-12
        top, above = magnitudes[k] + 1e-12, magnitudes[int(centre + spacing / 2 + 0.5)] + 1e-12
        dulled = math.sqrt(1 + math.pow(hz / BANDWIDTH_HZ, 8.0))  # by the conditioner
        partials.levels[n - 1], partials.variances[n - 1] = top * dulled, above * dulled
        partials.hertz[n - 1], partials.count = hz, n
        valley = (above + magnitudes[int(centre - spacing / 2 + 0.5)]) / 2
        noise, envelope = (noise + valley) / 2 if n > 1 else valley, max(top, 0.6 * envelope)
        floor = max(noise, valley)
        if left < top > right and top > CLEAR * floor:
            at = k + vertex(math.log(left), math.log(top), math.log(right))
            error = math.hypot(
                width * math.hypot(JITTER * envelope, floor / 2) / top, MISTUNING * at
            )
            found, weight = at * at / square, square * square / (4 * at * at * error * error)
            off, lever = found - base - slope * square, square - s1 / s0
            fit = 1 / (1 + off * off / (1 / s0 + lever * lever / spread + 1 / weight) / STRAY)
            agreement += fit * min(2.0, math.log(top / floor / CLEAR) + 0.3)
            weight *= fit * fit
            s0, s1, s2 = s0 + weight, s1 + weight * square, s2 + weight * square * square
            y0, y1 = y0 + weight * found, y1 + weight * found * square
            spread, lean = s2 - s1 * s1 / s0 + pull, y1 - s1 * y0 / s0
            slope = min(5e-3 * base, max(0.0, (lean + pull * usual * base) / spread))
            base = (
                min(1.1, max(0.9, (y0 - slope * s1) / s0 / spacing / spacing)) * spacing * spacing
            )
    partials.stiffness, partials.stiffness_error = slope / base, 1 / math.sqrt(spread) / base
    return agreement


@kernel
def _rate(partials: Partials, tops: Samples, valleys: Samples) -> None:
    """A partial in a notch still counts, if its neighbours are clear: its weakness is evidence."""
    strongest, partials.clear = 0.0, 0.0
    for n in range(partials.count):
        tops[n], valleys[n] = partials.levels[n], partials.variances[n]
        strongest = max(strongest, tops[n] * 1.0)
    for n in range(partials.count):
        nearby, noise, first, stop = 0.0, 0.0, max(0, n - 3), min(partials.count, n + 4)
        for other in range(first, stop):
            nearby, noise = max(nearby, tops[other] * 1.0), noise + valleys[other] / (stop - first)
        depth = min(DEEPEST_NOTCH, math.log(nearby / tops[n]))
        height = math.log(nearby / OVER_NOISE / max(noise, DEEPEST * strongest))
        trust, blur = min(1.0, max(0.02, height / 1.5)), (n + 1) / BLURRED_FROM
        # A string's partials fall as 1 / n before anything else shapes them.
        partials.levels[n] = math.log(nearby / strongest * (n + 1)) - depth
        spread = 1 + blur * blur + NOTCH_ROUGHNESS * depth * depth
        partials.variances[n] = spread * ROUGHNESS * ROUGHNESS / (trust * trust)
        partials.clear += trust * trust


@kernel
def find(partials: Partials, spectrum: fft.Fft, period: float, samples: int) -> None:
    """`spectrum` is of that many samples. Its working arrays are used up."""
    best, likeliest = -1.0, 0
    for attempt in range(len(FIRST_STIFFNESSES) + 1):  # the last repeats the best
        usual = FIRST_STIFFNESSES[attempt if attempt < len(FIRST_STIFFNESSES) else likeliest]
        spacing, width = fft.SIZE / period, fft.SIZE / samples
        agreement = _follow(partials, spectrum.magnitudes, spacing, width, usual)
        if agreement > best:
            best, likeliest = agreement, attempt
    _rate(partials, spectrum.reals, spectrum.imags)
