"""From misfits in shares of a string to millimetres: which string, which pickup, which hand.

Costs are negative log chances. The pickup is whichever comb stays put from note to note.
"""

import math
from typing import Annotated

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.lanes import WIDE
from plugin_bridge.dsp.records import Doubles, Ints, Samples, Struct
from plugin_bridge.limits import MOST_STRINGS
from plugin_bridge.tracking.pluck.combs import PLACES, STEP, Combs

PICKUP_MM = 408  # places that the pickup is looked for in, one to a millimetre
NEVER = 1e6
FRET_COST = 0.25  # players keep to low frets more than high ones
STIFFNESS_SPREAD = 0.55  # in natural logarithms, between sets of strings
LEAST_MISFIT = 0.012  # for each partial, even on a perfect string
CAUTION = 0.6  # neighbouring partials do not err independently
MOST_LESSON, MEMORY = 4.0, 0.97  # of one note about the pickup
MOVE_COST, MOVE_MM = 1.5, 25.0  # a hand tends to stay where it was
# A comb from nearer the bridge is so wide that a pickup's own resonance passes for one.
NEAREST, NEAREST_AT_SADDLE = 0.036, 0.018  # shares of the scale
EDGE = 1.06  # a fit this close to that limit is only pressing against it
CRAMPED, CRAMPED_COST = 1.6, 3.5  # and one this close needs strong evidence
RIVAL_MM = 15.0
# Of open strings, roughly as measured on the training recordings.
GUITAR_STIFFNESS = (40, 45, 50, 55, 59, 64), (1.5e-4, 9e-5, 5e-5, 1e-4, 3e-5, 1e-5)
BASS_STIFFNESS = (28, 43), (2.5e-4, 1e-4)
MAGNETIC, SADDLE = range(2)  # their places in PICKUP_KINDS


class Geometry(Struct):
    open_notes: Annotated[Ints, MOST_STRINGS]
    stiffnesses: Annotated[Doubles, MOST_STRINGS]
    strings: int
    frets: int
    scale_mm: float
    nearest_mm: float
    has_pickup_comb: bool
    pickup_prior: Annotated[Samples, PICKUP_MM]


class Position(Struct):
    learned: Annotated[Samples, PICKUP_MM]
    lesson: Annotated[Samples, PICKUP_MM]
    by_pickup: Annotated[Samples, PLACES]  # the least misfit with the pickup at each place
    pickup_costs: Annotated[Samples, PLACES]
    costs: Annotated[Samples, MOST_STRINGS, PLACES]  # by string, then the hand's place
    sharpness: float  # turns a misfit into a cost
    last_mm: float
    pickup_mm: float
    mm: float
    string: int  # an index of open_notes
    confidence: float


@kernel
def length_mm(instrument: Geometry, string: int, note: int) -> float:
    return float(instrument.scale_mm * 2 ** ((instrument.open_notes[string] - note) / 12))


@kernel
def _string_cost(instrument: Geometry, string: int, note: int, stiffness: float) -> float:
    fret = note - instrument.open_notes[string]
    if not 0 <= fret <= instrument.frets:
        return NEVER
    usual = instrument.stiffnesses[string] * 2 ** (fret / 6)
    off = math.log((stiffness + 1e-5) / (usual + 1e-5)) / STIFFNESS_SPREAD
    return float(FRET_COST * fret + 1.5 * math.log(1 + off * off / 2))


@kernel
def _place_of(mm: float, length: float) -> int:
    share = min(mm / length, abs(1 - mm / length))  # a comb is the same from either end
    return min(PLACES - 1, max(1, int(share / STEP + 0.5)))


@kernel
def _allow_either_way(misfits: Samples) -> None:
    """One note cannot tell which comb is whose: their depths differ too much between pickups."""
    for hand in range(1, PLACES):
        for pickup in range(1, hand):
            least = min(misfits[hand, pickup], misfits[pickup, hand])
            misfits[hand, pickup] = misfits[pickup, hand] = least


@kernel
def learn(
    position: Position, instrument: Geometry, combs: Combs, note: int, stiffness: float
) -> None:
    if instrument.has_pickup_comb:
        _allow_either_way(combs.misfits)
    for group in range(PLACES // WIDE):
        least = lanes.fill(NEVER)
        for hand in range(4, PLACES):
            least = min(least, lanes.load(combs.misfits, hand * PLACES + group * WIDE))
        lanes.store(position.by_pickup, group * WIDE, least)
    best = position.by_pickup[0] * 1.0
    for place in range(PLACES if instrument.has_pickup_comb else 0):
        best = min(best, position.by_pickup[place])
    freedom = max(0.0, combs.freedom - 1)
    position.sharpness = CAUTION * freedom / 2 / (best + LEAST_MISFIT * (freedom + 4))
    if not instrument.has_pickup_comb:
        return
    for mm in range(PICKUP_MM):
        position.lesson[mm] = NEVER
    for string in range(instrument.strings):
        cost, length = (
            _string_cost(instrument, string, note, stiffness),
            length_mm(instrument, string, note),
        )
        for mm in range(PICKUP_MM if cost < NEVER else 0):
            misfit = position.by_pickup[_place_of(mm * 1.0, length)] - best
            position.lesson[mm] = min(position.lesson[mm], cost + position.sharpness * misfit)
    least_lesson, likeliest = NEVER, 0
    for mm in range(PICKUP_MM):
        least_lesson = min(least_lesson, position.lesson[mm])
    for mm in range(PICKUP_MM):
        lesson = position.lesson[mm] - least_lesson
        position.learned[mm] = MEMORY * position.learned[mm] + MOST_LESSON * lesson / (
            MOST_LESSON + lesson
        )
        prior = instrument.pickup_prior
        if position.learned[mm] + prior[mm] < position.learned[likeliest] + prior[likeliest]:
            likeliest = mm
    position.pickup_mm = likeliest


@kernel
def _cost_hands(
    position: Position, instrument: Geometry, combs: Combs, string: int, length: float
) -> None:
    for place in range(PLACES):
        position.pickup_costs[place] = NEVER if place or instrument.has_pickup_comb else 0
    for mm in range(PICKUP_MM if instrument.has_pickup_comb else 0):
        place = _place_of(mm * 1.0, length)
        position.pickup_costs[place] = min(
            position.pickup_costs[place], position.learned[mm] + instrument.pickup_prior[mm]
        )
    sharpness = lanes.fill(position.sharpness)
    for hand in range(PLACES):
        least = lanes.fill(NEVER)
        for group in range(PLACES // WIDE):
            misfit = lanes.load(combs.misfits, hand * PLACES + group * WIDE)
            least = min(least, sharpness * misfit + lanes.load(position.pickup_costs, group * WIDE))
        at_mm = hand * STEP * length
        move = (
            MOVE_COST * min(1.0, abs(at_mm - position.last_mm) / MOVE_MM)
            if position.last_mm
            else 0.0
        )
        doubt = CRAMPED_COST * (at_mm < CRAMPED * instrument.nearest_mm)
        is_possible = at_mm >= instrument.nearest_mm
        position.costs[string, hand] = lanes.least(least) + move + doubt if is_possible else NEVER


@kernel
def place(
    position: Position, instrument: Geometry, combs: Combs, note: int, stiffness: float
) -> None:
    """Sets `mm`, `string` and `confidence`: the chance that the hand is within RIVAL_MM of that."""
    best, position.confidence = NEVER, 0.0
    for string in range(instrument.strings):
        cost, length = (
            _string_cost(instrument, string, note, stiffness),
            length_mm(instrument, string, note),
        )
        if cost < NEVER:
            _cost_hands(position, instrument, combs, string, length)
        for hand in range(PLACES):
            position.costs[string, hand] = (
                position.costs[string, hand] + cost if cost < NEVER else NEVER
            )
            if position.costs[string, hand] < best:
                best, position.string, position.mm = (
                    position.costs[string, hand],
                    string,
                    hand * STEP * length,
                )
    near = everywhere = moment = 0.0
    for string in range(instrument.strings if best < NEVER else 0):
        length = length_mm(instrument, string, note)
        for hand in range(PLACES):
            if position.costs[string, hand] < best + 8:
                chance, mm = math.exp(best - position.costs[string, hand]), hand * STEP * length
                is_near = abs(mm - position.mm) <= RIVAL_MM
                everywhere, near, moment = (
                    everywhere + chance,
                    near + chance * is_near,
                    moment + chance * is_near * mm,
                )
    if near:
        position.mm, position.confidence = moment / near, near / everywhere
        position.confidence *= position.mm > EDGE * instrument.nearest_mm


@setting
def _between(note: int, notes: tuple[int, ...], known: tuple[float, ...]) -> float:
    n = 0
    while n < len(notes) - 2 and note > notes[n + 1]:
        n += 1
    share = min(1.0, max(0.0, (note - notes[n]) / (notes[n + 1] - notes[n])))
    return math.pow(known[n], 1 - share) * math.pow(known[n + 1], share)


@setting
def choose(instrument: Geometry, is_bass: bool, kind: int, pickup_mm: float) -> None:
    """Its strings, frets and scale are set first. A `pickup_mm` of 0 is to be learned."""
    scale_mm, prior = instrument.scale_mm * 1.0, instrument.pickup_prior
    for n in range(instrument.strings):
        note = instrument.open_notes[n]
        instrument.stiffnesses[n] = (
            _between(note, *BASS_STIFFNESS) if is_bass else _between(note, *GUITAR_STIFFNESS)
        )
    instrument.has_pickup_comb = kind == MAGNETIC
    instrument.nearest_mm = scale_mm * (NEAREST_AT_SADDLE if kind == SADDLE else NEAREST)
    for mm in range(PICKUP_MM):
        given = (mm - pickup_mm) * (mm - pickup_mm) / 18  # a ruler is good to about 3 mm
        is_usual = 0.05 * scale_mm <= mm <= 0.29 * scale_mm  # from the bridge to the neck
        is_possible = given < 8 if pickup_mm else is_usual
        prior[mm] = NEVER if not is_possible else given if pickup_mm else 0.0
