"""Follows one string's partials from spectrum to spectrum. Frequencies are in bins."""

import math
from typing import Annotated

from plugin_bridge.dsp.interpolate import vertex
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Struct

PARTIALS = 6
REACH = 2 ** (0.6 / 12)  # a partial is looked for so near where it was
WIDEST_SEARCH = 3  # times that, once it has been unclear: a quick bend blurs the partials
CLEAR = 10.0  # its power, over that half-way to the next
AGREED = 2 ** (0.2 / 12) - 1  # a string's partials move as one, and chance peaks do not
FEWEST_AGREED, LOST_STEPS = 3, 6
DAMPED, DAMPING_STEPS = 0.03, 12  # only a hand leaves so little of the power so soon
FIRST_STEP, STOP_STEP, SPACING = range(3)  # the columns of a rival note
RIVAL_PARTIALS = 12


class Trail(Struct):
    spacing: float
    highest: float
    lobe: float  # peaks that are nearer than this are one
    step: int
    unclear_steps: int
    powers: Annotated[Doubles, DAMPING_STEPS]  # of the last steps, in no order
    spacings: Annotated[Doubles, PARTIALS]  # by each partial of this step
    weights: Annotated[Doubles, PARTIALS]


@kernel
def _is_shared(trail: Trail, place: int, rivals: Doubles) -> bool:
    for n in range(len(rivals)):
        nearest = min(RIVAL_PARTIALS, max(1, round(place / rivals[n, SPACING])))
        is_sounding = rivals[n, FIRST_STEP] < trail.step < rivals[n, STOP_STEP]
        if is_sounding and abs(nearest * rivals[n, SPACING] - place) < trail.lobe:
            return True
    return False


@kernel
def _measure(trail: Trail, power: Doubles, partial: int, reach: float, rivals: Doubles) -> None:
    top, half = max(1, int(partial * trail.spacing / reach)), round(trail.spacing / 2)
    for place in range(top, int(partial * trail.spacing * reach) + 2):
        top = place if power[place] > power[top] else top
    left, middle, right = math.log(power[top - 1]), math.log(power[top]), math.log(power[top + 1])
    between = min(power[top - half], power[min(top + half, len(power) - 1)])
    is_clear = middle > max(left, right) and power[top] > CLEAR * between
    is_own = is_clear and not _is_shared(trail, top, rivals)
    trail.spacings[partial - 1] = (top + vertex(left, middle, right)) / partial
    trail.weights[partial - 1] = power[top] * partial * partial if is_own else 0.0


@kernel
def _agreed_spacing(trail: Trail, power: Doubles, rivals: Doubles) -> float:
    """0 if too few partials agree with the one that tells most."""
    reach = math.pow(REACH, min(WIDEST_SEARCH, 1 + trail.unclear_steps))
    count, best = min(PARTIALS, int(trail.highest / trail.spacing / reach)), 0
    for n in range(count):
        _measure(trail, power, n + 1, reach, rivals)
        best = n if trail.weights[n] > trail.weights[best] else best
    agreed, total, weight = 0, 0.0, 0.0
    for n in range(count):
        if trail.weights[n] and abs(trail.spacings[n] / trail.spacings[best] - 1) < AGREED:
            agreed, weight = agreed + 1, weight + trail.weights[n]
            total += trail.spacings[n] * trail.weights[n]
    return total / weight if agreed >= max(1, min(FEWEST_AGREED, count)) else 0.0


@kernel
def _is_damped(trail: Trail, power: Doubles) -> bool:
    total, most = 0.0, 0.0
    for n in range(min(PARTIALS, int(trail.highest / trail.spacing))):
        total += power[round((n + 1) * trail.spacing)]
    trail.powers[trail.step % DAMPING_STEPS] = total
    for n in range(DAMPING_STEPS):
        most = max(most, trail.powers[n])
    return total < DAMPED * most


@kernel
def trace(trail: Trail, powers: Doubles, rivals: Doubles, known_steps: float, out: Doubles) -> int:
    """Writes each spectrum's spacing, or 0, and gives how many it wrote.

    After `known_steps` it stops where the string is lost or damped.
    """
    for n in range(len(powers)):
        out[n] = _agreed_spacing(trail, powers[n], rivals)
        trail.spacing = out[n] if out[n] else trail.spacing
        trail.unclear_steps = 0 if out[n] else trail.unclear_steps + 1
        is_over = _is_damped(trail, powers[n]) or trail.unclear_steps >= LOST_STEPS
        if is_over and trail.step > known_steps:
            return n
        trail.step += 1
    return len(powers)
