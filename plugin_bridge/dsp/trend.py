"""A parabola through the latest readings, which may come at uneven times."""

from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Struct

KEPT = 64
STIFFNESS = 1e-5  # keeps the fit flat while the readings span too little time to bend it


class Trend(Struct):
    times: Annotated[Doubles, KEPT]
    values: Annotated[Doubles, KEPT]
    count: int


@kernel
def add(trend: Trend, time: float, value: float) -> None:
    trend.times[trend.count % KEPT], trend.values[trend.count % KEPT] = time, value
    trend.count += 1


@kernel
def value_at(trend: Trend, time: float, span: float) -> float:
    """By least squares, over readings that count for less and less until they are `span` old."""
    newest = (trend.count - 1) % KEPT
    now, base = trend.times[newest], trend.values[newest]
    s0 = s1 = s3 = y0 = y1 = y2 = s2 = s4 = 0.0
    for back in range(min(trend.count, KEPT)):
        x = (trend.times[(newest - back) % KEPT] - now) / span
        if x <= -1:
            break
        weight, y = 1 + x, trend.values[(newest - back) % KEPT] - base
        s0, s1, s2 = s0 + weight, s1 + weight * x, s2 + weight * x * x
        s3, s4 = s3 + weight * x**3, s4 + weight * x**4
        y0, y1, y2 = y0 + weight * y, y1 + weight * x * y, y2 + weight * x * x * y
    # Taking out the means leaves two equations, for the slope and the curve.
    a, b = s2 - s1 * s1 / s0 + STIFFNESS * s0, s3 - s1 * s2 / s0
    c = s4 - s2 * s2 / s0 + STIFFNESS * s0
    p, q = y1 - s1 * y0 / s0, y2 - s2 * y0 / s0
    slope, curve = (p * c - q * b) / (a * c - b * b), (q * a - p * b) / (a * c - b * b)
    x = (time - now) / span
    return float(base + y0 / s0 + slope * (x - s1 / s0) + curve * (x * x - s2 / s0))
