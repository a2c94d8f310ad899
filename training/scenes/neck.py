"""A stiff string over frets, by finite differences, with fingers that press, damp and pluck it.

Buzz, slap, the thump of a landing finger and the drop in pitch as one lifts all follow from that.
A place is a share of the string from the bridge, a height is in units of the action at the
twelfth fret, and a force is the bend that it puts in the string.
"""

from typing import NamedTuple

import numba
import numpy as np

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.lanes import WIDE
from plugin_bridge.dsp.records import Samples
from plugin_bridge.tracking.clock import RATE, hertz_of
from training.scenes.simulated import Wave, filtered

POINTS = 176
FRETS = 20
NUT_CLEARANCE, FRET_HEIGHT = 0.2, 0.5
PAD_STIFFNESS = 45.0
CLEAR = 99.0  # the height of a pad that does not press
HIGHEST_BEND = 2.6  # in semitones
CONTROL_RATE = 1000
AT_REST = 2e-4
ROW = POINTS + WIDE  # with room for a mirrored point beyond each end

_Losses = tuple[float, float, float]


class Pose(NamedTuple):
    """A finger at one moment. It glides from each pose to the next."""

    at_s: float
    place: float
    height: float = CLEAR
    damping: float = 0.0  # 1 takes up half of a passing wave
    force: float = 0.0


class Touch(NamedTuple):
    poses: list[Pose]
    width: int  # in points


class String(NamedTuple):
    note: float
    stiffness: float
    decay: float  # of every partial, in nepers a second
    dullness: float  # and further, for each square of a partial's number
    pickup: float
    curvature: float  # of the pickup's field


def fret_place(fret: float) -> float:
    return float(2 ** (-fret / 12))


def fret_top(place: float) -> float:
    return -NUT_CLEARANCE - 2 * (1 - NUT_CLEARANCE) * (1 - place)


def fret_point(fret: int) -> int:
    return round(POINTS * fret_place(fret))


def _floor() -> Samples:
    places = np.arange(-1, ROW - 1) / POINTS
    tops = np.array([fret_top(place) for place in places])
    floor = np.where(places > fret_place(FRETS), tops - FRET_HEIGHT, -CLEAR)
    frets = [fret_point(fret) + 1 for fret in range(1, FRETS + 1)]
    floor[frets] = tops[frets]
    return floor.astype(np.float32)


@numba.njit(fastmath=True, error_model="numpy", inline="always")
def _between(moves: Wave, move: int, field: int, share: float) -> float:
    return float(moves[move, 0, field] + share * (moves[move, 1, field] - moves[move, 0, field]))


@numba.njit(fastmath=True, error_model="numpy", inline="always")
def _press(
    shapes: Samples, new: int, old: int, moves: Wave, move: int, now_s: float, courant: float
) -> None:
    share = (now_s - moves[move, 0, 0]) / (moves[move, 1, 0] - moves[move, 0, 0])
    share *= share * (3 - 2 * share)
    edge, height = _between(moves, move, 1, share) * POINTS + 1, _between(moves, move, 2, share)
    damping, force = _between(moves, move, 3, share), _between(moves, move, 4, share)
    width, part = int(moves[move, 0, 5]), edge - int(edge)
    for n in range(width + 1):
        at = min(int(edge) + n, POINTS)
        cover = (1 - part if n == 0 else part if n == width else 1.0) / width
        give, drag = cover * courant**2 / POINTS, cover * courant * damping
        spring = give * PAD_STIFFNESS if shapes[new + at] > height else 0.0
        pushed = shapes[new + at] + drag * shapes[old + at] + spring * height + give * force
        shapes[new + at] = pushed / (1 + drag + spring)


@numba.njit(fastmath=True, error_model="numpy", inline="always")
def _advance(
    shapes: Samples, rows: tuple[int, int, int], floor: Samples, courant: float, losses: _Losses
) -> None:
    (old, now, new), (bending, decay, dulling) = rows, losses
    for vector in range(POINTS // WIDE):
        at = 2 + vector * WIDE
        here, last = lanes.load(shapes, now + at), lanes.load(shapes, old + at)
        near = lanes.load(shapes, now + at - 1) + lanes.load(shapes, now + at + 1) - here - here
        far = lanes.load(shapes, now + at - 2) + lanes.load(shapes, now + at + 2) - here - here
        was = lanes.load(shapes, old + at - 1) + lanes.load(shapes, old + at + 1) - last - last
        pull = lanes.fill(courant**2 + 4 * bending) * near - lanes.fill(bending) * far
        moved = lanes.fill(1 - decay) * (here - last) + pull + lanes.fill(dulling) * (near - was)
        lanes.store(shapes, new + at, max(here + moved, lanes.load(floor, at)))
    shapes[new + POINTS + 1] = 0
    shapes[new], shapes[new + POINTS + 2] = -shapes[new + 2], -shapes[new + POINTS]


@numba.njit(fastmath=True, error_model="numpy")
def _vibrate(
    moves: Wave, courants: Wave, floor: Samples, losses: _Losses, pickup: int, rate: float
) -> Wave:
    """The height over the pickup. `moves` are pairs of poses and widths, in order of time."""
    out = np.zeros(int((len(courants) - 1) * rate / CONTROL_RATE))
    shapes, old, now, new = np.zeros(3 * ROW, np.float32), 0, ROW, 2 * ROW
    active, count, following, is_still = np.zeros(len(moves), np.int64), 0, 0, True
    for step in range(len(out)):
        now_s = step / rate
        while following < len(moves) and moves[following, 0, 0] <= now_s:
            active[count], count, following, is_still = following, count + 1, following + 1, False
        if is_still:
            continue
        courant, kept = courants[int(now_s * CONTROL_RATE)], 0
        _advance(shapes, (old, now, new), floor, courant, losses)
        for n in range(count):
            if moves[active[n], 1, 0] > now_s:
                _press(shapes, new, old, moves, active[n], now_s, courant)
                active[kept], kept = active[n], kept + 1
        out[step] = shapes[new + pickup] + shapes[new + pickup + 1] + shapes[new + pickup + 2]
        old, now, new, count = now, new, old, kept
        is_still = step % 1024 == 0 and count == 0 and np.abs(shapes).max() < AT_REST
    return out / 3


def sound(string: String, touches: list[Touch], bends: Wave) -> Wave:
    """What the pickup gives. `bends` has the pitch that tension adds, at CONTROL_RATE."""
    rigidity = string.stiffness * (POINTS / np.pi) ** 2
    courant = 0.96 / np.sqrt(2 ** (HIGHEST_BEND / 6) + 4 * rigidity)
    rate = 2 * POINTS * hertz_of(string.note) / courant
    poses = [np.array([(*pose, touch.width) for pose in touch.poses]) for touch in touches]
    moves = np.concatenate([np.stack([each[:-1], each[1:]], 1) for each in poses])
    moves = moves[moves[:, 1, 0] > moves[:, 0, 0]]
    dulling = 2 * string.dullness / rate * (POINTS / np.pi) ** 2
    heights = _vibrate(
        moves[np.argsort(moves[:, 0, 0])],
        courant * 2 ** (np.minimum(bends, HIGHEST_BEND) / 12),
        _floor(),
        (rigidity * courant**2, 2 * string.decay / rate, min(dulling, 0.015)),
        int(string.pickup * POINTS),
        rate,
    )
    flux = heights + string.curvature * heights**2
    voltage = filtered(np.diff(flux, prepend=0), 4, 6500, "low", rate) * POINTS / courant
    times = np.arange((len(bends) - 1) * RATE // CONTROL_RATE) * rate / RATE
    return np.asarray(np.interp(times, np.arange(len(voltage)), voltage))
