"""The levels of a note's partials, which stiffness moves ever further above whole multiples."""

import math
from typing import Annotated

from plugin_bridge.dsp import fft
from plugin_bridge.dsp.interpolate import vertex
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Samples, Struct
from plugin_bridge.tracking.clock import RATE
from plugin_bridge.tracking.listening.conditioning import BANDWIDTH_HZ

MOST = 44
TOP_HZ = 8500
REACH = 0.22  # of the spacing, to either side of where a partial is expected
USUAL_STIFFNESS = 1e-4
DEEPEST = 3e-4  # of the strongest partial; under that is leakage
DEEPEST_NOTCH = 4.0  # 35 dB. Deeper, one comb would pass for the hand and the pickup together
OVER_NOISE = 3.0


class Partials(Struct):
    levels: Annotated[Doubles, MOST]  # natural logarithms
    hertz: Annotated[Doubles, MOST]
    trust: Annotated[Doubles, MOST]  # from 0 in the noise to 1 well over it
    valleys: Annotated[Doubles, MOST]
    count: int
    stiffness: float


@kernel
def _strongest_bin(magnitudes: Samples, centre: float, reach: float) -> int:
    best = int(centre + 0.5)
    for k in range(int(centre - reach + 0.5), int(centre + reach + 1.5)):
        if magnitudes[k] > magnitudes[best]:
            best = k
    return best


@kernel
def _rate_trust(partials: Partials) -> None:
    """A partial in a notch counts as much as its neighbours: that it is weak is the evidence."""
    strongest = -math.inf
    for n in range(partials.count):
        strongest = max(strongest, partials.levels[n])
    for n in range(partials.count):
        nearby, noise, spread = -math.inf, 0.0, range(max(0, n - 3), min(partials.count, n + 4))
        for other in spread:
            nearby, noise = (
                max(nearby, partials.levels[other]),
                noise + partials.valleys[other] / len(spread),
            )
        partials.levels[n] = max(partials.levels[n], nearby - DEEPEST_NOTCH)
        floor = max(OVER_NOISE * noise, DEEPEST * math.exp(strongest))
        partials.trust[n] = min(1.0, max(0.0, (nearby - math.log(floor)) / 1.5))


@kernel
def find(partials: Partials, magnitudes: Samples, period: float) -> None:
    """(f / n)² is a straight line in n², which is fitted anew after each partial."""
    spacing = fft.SIZE / period
    base, slope, envelope = spacing**2, USUAL_STIFFNESS * spacing**2, 0.0
    s0 = s1 = s2 = y0 = y1 = 0.0
    partials.count = 0
    for n in range(1, MOST + 1):
        centre = n * math.sqrt(base + slope * n * n)
        hz = centre * RATE / fft.SIZE
        if hz > TOP_HZ:
            break
        k = _strongest_bin(magnitudes, centre, REACH * spacing)
        left, top, right = (
            magnitudes[k - 1] + 1e-12,
            magnitudes[k] + 1e-12,
            magnitudes[k + 1] + 1e-12,
        )
        dulled = math.sqrt(1 + (hz / BANDWIDTH_HZ) ** 8)  # by the conditioner
        partials.levels[n - 1], partials.hertz[n - 1], partials.count = (
            math.log(top * dulled),
            hz,
            n,
        )
        partials.valleys[n - 1] = magnitudes[int(centre + spacing / 2 + 0.5)] * dulled + 1e-12
        envelope = max(top, 0.6 * envelope)
        if left < top > right and top * dulled > OVER_NOISE * partials.valleys[n - 1]:
            found = ((k + vertex(math.log(left), math.log(top), math.log(right))) / n) ** 2
            weight = (n * top / envelope) ** 2
            s0, s1, s2 = s0 + weight, s1 + weight * n**2, s2 + weight * n**4
            y0, y1 = y0 + weight * found, y1 + weight * found * n**2
            pull = 3000.0  # toward the usual stiffness, until partials near the tenth are in
            spread, lean = s2 - s1 * s1 / s0 + pull, y1 - s1 * y0 / s0
            slope = min(3e-3 * base, max(0.0, (lean + pull * USUAL_STIFFNESS * base) / spread))
            base = min(1.1, max(0.9, (y0 - slope * s1) / s0 / spacing**2)) * spacing**2
    partials.stiffness = slope / base
    _rate_trust(partials)
