"""The strings and frets that the preset names, and the places on them where a hand may be.

Places are shares of the scale, so that one set of tables serves guitars and basses.
Costs, here and in the rest of the package, are negative log chances.
"""

import math
from typing import Annotated

import numpy as np

from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.records import Doubles, Ints, Struct
from plugin_bridge.limits import MOST_STRINGS

PLACES = 144  # from the bridge to the twelfth fret
STEP = 0.5 / (PLACES - 1)
NOWHERE, NOWHERE_COST = 0, 3.0  # the place of a pluck that shows no comb, as when it buzzes
NEVER = 1e6
MAGNETIC, SADDLE = range(2)  # their places in PICKUP_KINDS
LONGEST_GUITAR_MM = 740.0
# A comb from nearer the bridge is so wide that a pickup's own resonance passes for one.
NEAREST, NEAREST_AT_SADDLE = 0.036, 0.018
CRAMPED, CRAMPED_COST = 1.6, 3.0  # within this many times that, a fit needs strong evidence
GUITAR_REACH, BASS_REACH = 0.29, 0.33  # a little past the end of the fingerboard
FAR_SLOPE, FAR_COST = 25.0, 3.0
PER_SEMITONE = math.log(2) / 6  # stiffness goes with the square of a shorter or slacker string
# Of open strings, roughly as measured on the training recordings. A guitar's are from the highest.
GUITAR_STIFFNESS = np.array([1.2e-5, 3e-5, 1e-4, 5e-5, 9e-5, 1.5e-4, 2.2e-4, 3e-4])
LOW_E, LOW_E_STIFFNESS, BASS_STIFFNESS_SLOPE = 28, 1.5e-4, -0.07


class Neck(Struct):
    open_notes: Annotated[Ints, MOST_STRINGS]
    stiffnesses: Annotated[Doubles, MOST_STRINGS]  # logarithms, usual for such open strings
    strings: int
    frets: int
    scale_mm: float
    pickup_kind: int
    pickup_at: float  # as the player has measured it, or 0
    build: int  # what is learned on one build of instrument does not hold for another
    place_costs: Annotated[Doubles, PLACES]


@kernel
def stretch(fret: int) -> float:
    """The scale over the sounding length."""
    return math.pow(2.0, fret / 12)


@kernel
def lowest_fret_string(neck: Neck, note: int) -> int:
    found = 0
    for string in range(neck.strings):
        found = string if neck.open_notes[string] <= note else found
    return found


@setting
def choose(neck: Neck, pickup_kind: int, pickup_mm: float) -> None:
    """Its strings, frets and scale are set first. A `pickup_mm` of 0 is not known."""
    is_long = neck.scale_mm > LONGEST_GUITAR_MM
    neck.pickup_kind, neck.pickup_at = pickup_kind, pickup_mm / neck.scale_mm
    neck.build = 8 * neck.strings + 2 * pickup_kind + int(is_long)
    for n in range(neck.strings):
        of_bass = math.log(LOW_E_STIFFNESS) + BASS_STIFFNESS_SLOPE * (neck.open_notes[n] - LOW_E)
        of_guitar = math.log(GUITAR_STIFFNESS[min(neck.strings - 1 - n, 7)])
        neck.stiffnesses[n] = of_bass if is_long or neck.strings < 6 else of_guitar
    nearest = NEAREST_AT_SADDLE if pickup_kind == SADDLE else NEAREST
    reach = 0.5 if pickup_kind == SADDLE else BASS_REACH if is_long else GUITAR_REACH
    for place in range(PLACES):
        at = place * STEP
        beyond = max(0.0, at - reach)
        cost = CRAMPED_COST if at < CRAMPED * nearest else min(FAR_COST, FAR_SLOPE * beyond)
        neck.place_costs[place] = NEVER if at < nearest else cost
    neck.place_costs[NOWHERE] = NOWHERE_COST
