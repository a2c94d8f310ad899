"""A choice for each step, where changing one's mind has a price."""

from collections.abc import Iterable

import numpy as np

from plugin_bridge.dsp.records import Doubles


def cheapest_path(steps: Iterable[Doubles], change: float) -> list[int]:
    """`steps` hold the cost of each choice."""
    totals, history = np.zeros(1), []
    for costs in steps:
        history.append((int(totals.argmin()), totals > totals.min() + change))
        totals = np.minimum(totals, totals.min() + change) + costs
    path = [int(totals.argmin())]
    for best, came_from_best in history[:0:-1]:
        path.append(best if came_from_best[path[-1]] else path[-1])
    return path[::-1] if history else []
