"""An ideal string by finite differences, as in Fonseca and Tavares (2019)."""

import numpy as np

from plugin_bridge.strings.waveguide import Wave


def pluck(hz: float, length: int, sample_rate: float, *, pluck_at: float, pickup_at: float) -> Wave:
    """The velocity at the pickup, after release from a triangle of height 1."""
    segments = int(sample_rate / (2 * hz))  # as many as stay stable
    courant_squared = (2 * hz * segments / sample_rate) ** 2
    places = np.linspace(0, 1, segments + 1)
    now = np.minimum(places / pluck_at, (1 - places) / (1 - pluck_at))
    before, out = now, np.empty(length)
    for n in range(length):
        pull = np.pad(courant_squared * np.diff(now, 2), 1)
        after = 2 * now - before + (pull if n else pull / 2)  # it starts from rest
        out[n] = np.interp(pickup_at, places, after - now) * sample_rate
        before, now = now, after
    return out
