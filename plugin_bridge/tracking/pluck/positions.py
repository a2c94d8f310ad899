"""Starts a learner from the layouts and the memory, and says when it can tell hand from pickups."""

import math

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.lanes import WIDE
from plugin_bridge.preset.learned_text import FORMAT
from plugin_bridge.tracking.pluck import fingering, learner
from plugin_bridge.tracking.pluck.curves import (
    GUESSES,
    KNOTS,
    LAYOUTS,
    NO_COIL,
    POSITIONS,
    Tables,
)
from plugin_bridge.tracking.pluck.learned import (
    LEVEL_STEPS,
    LEVEL_ZERO,
    STIFFNESS_STEPS,
    Learned,
    checksum,
)
from plugin_bridge.tracking.pluck.learner import KEPT, Learner
from plugin_bridge.tracking.pluck.neck import MAGNETIC, NEVER, NOWHERE, PER_SEMITONE, PLACES, Neck

RULER_MM = 2.0  # how good a ruler is
NOT_MEASURED_COST, MIXED_COST = 20.0, 4.0  # another pickup than the measured one; or one beside it
# The latest position is given up on as much evidence as it takes to notice a moved switch.
REMEMBERED_COST, LATEST_COST = -6.0, -26.0
# The breadth of a learner: with a measured pickup, with no coil, and with a remembered curve.
MEASURED_BREADTH, COILLESS_BREADTH, REMEMBERED_BREADTH = 0.3, 0.03, 0.2
FIRST_FRET = 3.0  # where the fretting hand is taken to start
SETTLED = 8  # plucks after which a learner keeps its position
# The hand has moved once this many sure plucks, of the recent ones, lie on either side of a gap.
WITNESSES, RECENT, GAP_PLACES = 3, 32, 16


@kernel
def _ruler_cost(tables: Tables, neck: Neck, layout: int) -> float:
    near, far = tables.nears[layout] - neck.pickup_at, tables.fars[layout] - neck.pickup_at
    off = min(min(abs(near), abs(far)), abs(near + far) / 2) * neck.scale_mm / RULER_MM
    return min(NOT_MEASURED_COST, float(off * off / 2 + MIXED_COST * (near != far)))


@kernel
def set_priors(own: Learner, tables: Tables, neck: Neck) -> None:
    """Of the layouts. The measured distance may change at any time."""
    for layout in range(LAYOUTS):
        if neck.pickup_kind != MAGNETIC:
            own.priors[layout] = 0.0 if layout == NO_COIL else NEVER
        else:
            ruler = _ruler_cost(tables, neck, layout) if neck.pickup_at else 0.0
            own.priors[layout] = min(NEVER, tables.costs[layout] + ruler)


@kernel
def restart(own: Learner, tables: Tables, neck: Neck, learned: Learned, expected: int) -> None:
    """`expected` is the position that the switch is probably in, or 0."""
    own.breadth = MEASURED_BREADTH if neck.pickup_at else 1.0
    own.breadth = own.breadth if neck.pickup_kind == MAGNETIC else COILLESS_BREADTH
    breadth = lanes.fill(own.breadth * (REMEMBERED_BREADTH if expected else 1.0))
    for at in range(KNOTS * KNOTS // WIDE):
        lanes.store(own.covariance, at * WIDE, breadth * lanes.load(tables.covariance, at * WIDE))
    for at in range(KNOTS * GUESSES // WIDE):
        lanes.store(own.curves, at * WIDE, lanes.load(tables.layouts, at * WIDE))
    for at in range(PLACES * GUESSES // WIDE):
        lanes.store(own.moves, at * WIDE, lanes.fill(0))
    for n in range(POSITIONS):
        cost = LATEST_COST if n + 1 == expected else REMEMBERED_COST
        own.priors[LAYOUTS + n] = cost if n < learned.positions else NEVER
        for knot in range(KNOTS):
            steps = learned.curves[n, knot] * 1.0 - LEVEL_ZERO
            own.curves[knot, LAYOUTS + n] = steps / LEVEL_STEPS
    fingers, is_known = own.fingering, learned.stamp != 0
    for guess in range(GUESSES):
        own.scores[guess] = 0.0
        fingers.frets[guess], fingers.strings[guess] = FIRST_FRET, neck.strings // 2
        for fret in range(fingering.FRETS):
            fingers.habits[fret, guess] = 0.0
        for n in range(neck.strings):
            usual = neck.stiffnesses[n] + PER_SEMITONE * neck.open_notes[n]
            spread = learned.spreads[n] / STIFFNESS_STEPS if is_known else fingering.SETS_SPREAD
            stiffness = learned.stiffnesses[n] / STIFFNESS_STEPS if is_known else usual
            fingers.stiffnesses[n, guess], fingers.variances[n, guess] = stiffness, spread * spread
    fingers.note, fingers.order, fingers.buzz = 0, fingering.USUAL_ORDER, fingering.USUAL_BUZZ
    own.plucks, own.jumps, own.jump_cost = 0, learner.USUAL_JUMPS, learner.JUMP_COST
    own.best, own.position = LAYOUTS + expected - 1 if expected else NO_COIL, expected
    own.is_following = expected > 0 or neck.pickup_at > 0 or neck.pickup_kind != MAGNETIC


@kernel
def _has_moved(own: Learner) -> bool:
    first = max(0, own.plucks - RECENT)
    for edge in range(PLACES):
        nearer = farther = 0
        for pluck in range(first, own.plucks):
            place = own.places[pluck % KEPT, own.best]
            if own.surenesses[pluck % KEPT] > learner.SURE and place != NOWHERE:
                nearer, farther = nearer + (place <= edge), farther + (place > edge + GAP_PLACES)
        if min(nearer, farther) >= WITNESSES:
            return True
    return False


@kernel
def review(own: Learner, tables: Tables, neck: Neck) -> None:
    """After each pluck."""
    if own.plucks <= SETTLED or not own.position:
        own.position = max(0, own.best + 1 - LAYOUTS)
        is_measured = neck.pickup_at > 0 and _ruler_cost(tables, neck, own.best) < NOT_MEASURED_COST
        is_plain = own.position > 0 or is_measured or neck.pickup_kind != MAGNETIC
        own.is_following = is_plain or _has_moved(own)


@kernel
def layout_of(own: Learner, learned: Learned) -> int:
    """The one that the likeliest curve began from."""
    return int(own.best if own.best < LAYOUTS else learned.layouts[own.best - LAYOUTS] % LAYOUTS)


@kernel
def remember(learned: Learned, own: Learner, neck: Neck) -> None:
    """A curve is kept only once the hand has been told from it. A new one ousts the least used."""
    for n in range(neck.strings):
        spread = math.sqrt(own.fingering.variances[n, own.best])
        learned.stiffnesses[n] = int(STIFFNESS_STEPS * own.fingering.stiffnesses[n, own.best])
        learned.spreads[n] = int(STIFFNESS_STEPS * spread)
    if own.is_following:
        oldest = newest = 0
        for n in range(POSITIONS):
            oldest = n if learned.last_used[n] < learned.last_used[oldest] else oldest
            newest = max(newest, learned.last_used[n])
        own.position = learned.latest = own.position or oldest + 1
        learned.positions, at = max(learned.positions, own.position), own.position - 1
        learned.last_used[at] = newest + 1
        learned.layouts[at] = layout_of(own, learned)
        for knot in range(KNOTS):
            level = own.curves[knot, own.best] * LEVEL_STEPS + LEVEL_ZERO + 0.5
            learned.curves[at, knot] = int(min(255.0, max(0.0, level)))
    learned.format, learned.build = FORMAT, neck.build
    learned.stamp = checksum(learned)
