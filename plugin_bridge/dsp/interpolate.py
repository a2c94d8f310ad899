"""Values between samples."""

from plugin_bridge.dsp.kernel import kernel


@kernel
def cubic(before: float, start: float, end: float, after: float, fraction: float) -> float:
    """The Catmull-Rom curve, `fraction` of the way from `start` to `end`."""
    c2 = 2 * before - 5 * start + 4 * end - after
    c3 = 3 * (start - end) + after - before
    return start + 0.5 * fraction * (end - before + fraction * (c2 + fraction * c3))


@kernel
def vertex(left: float, middle: float, right: float) -> float:
    """How far from `middle` the parabola through three points turns, from -1 to 1."""
    curvature = left - 2 * middle + right
    if curvature == 0:
        return 0.0
    return min(1.0, max(-1.0, 0.5 * (left - right) / curvature))
