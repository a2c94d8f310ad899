"""Which strings may have played a note, by the frets just played and by the note's stiffness.

Each guess at the instrument has chosen its own strings so far, and so has its own figures here.
"""

import math
from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Doubles, Ints, Struct
from plugin_bridge.limits import MOST_STRINGS
from plugin_bridge.tracking.pluck.curves import GUESSES
from plugin_bridge.tracking.pluck.neck import PER_SEMITONE, Neck
from plugin_bridge.tracking.pluck.partials import Partials

FRET_COST, HIGH_FRET_COST = 0.15, 0.1  # players keep to low frets, and to those under the twelfth
SPAN_FRETS, SHIFT_COST, OPEN_COST, CROSSING_COST = 2.0, 0.6, 0.7, 0.3
SAME_STRING = 4.0  # how much likelier it is, for a repeated or a slurred note
FRET_MEMORY = 0.3
USUAL_ORDER, ORDER_RATE = 0.8, 0.05
SETS_SPREAD = 0.5  # of log stiffness: between sets of strings,
NOTES_SPREAD = 0.06  # between clean notes on one string,
BUZZ_SPREAD, USUAL_BUZZ, BUZZ_RATE = 0.4, 0.3, 0.05  # and of those that rattle on the frets
WILD = 0.025  # the likelihood of any stiffness at all
FRETS = 37
HABIT_MEMORY = 0.97
DRIFT = 0.01
SLIGHT = 5e-6  # a stiffness too small to measure


class Fingering(Struct):
    # Logarithms, as if each string were tuned to note 0, so that they outlast a change of tuning.
    stiffnesses: Annotated[Doubles, MOST_STRINGS, GUESSES]
    variances: Annotated[Doubles, MOST_STRINGS, GUESSES]
    frets: Annotated[Doubles, GUESSES]  # where the fretting hand is
    strings: Annotated[Ints, GUESSES]  # of the last note
    note: int
    order: float  # the share of notes that lie near the one before
    buzz: float  # and of those whose stiffness is not their string's
    habits: Annotated[Doubles, FRETS, GUESSES]  # how often each fret has lately been played


@kernel
def is_on(neck: Neck, string: int, note: int) -> bool:
    return bool(0 <= note - neck.open_notes[string] <= neck.frets)


@kernel
def _nearness(own: Fingering, neck: Neck, guess: int, string: int, heard: Partials) -> float:
    fret, crossed = heard.note - neck.open_notes[string], abs(string - own.strings[guess])
    shift = SHIFT_COST * max(0.0, abs(fret - own.frets[guess]) - SPAN_FRETS) if fret else OPEN_COST
    stays = crossed == 0 and (heard.note == own.note or not heard.is_plucked)
    return math.exp(-shift - CROSSING_COST * crossed) * (SAME_STRING if stays else 1.0)


@kernel
def _odds_in_order(own: Fingering, neck: Neck, guess: int, string: int, heard: Partials) -> float:
    """Of this string in a line, against notes in no order."""
    total, ways = 1e-30, 0
    for other in range(neck.strings):
        if is_on(neck, other, heard.note):
            total, ways = total + _nearness(own, neck, guess, other, heard), ways + 1
    return ways * _nearness(own, neck, guess, string, heard) / total


@kernel
def _by_stiffness(
    own: Fingering, neck: Neck, guess: int, string: int, heard: Partials
) -> tuple[float, float, float, float, float]:
    """Its likelihood, its error, the share to be learned and its variance, and a buzz's chance."""
    semitones = heard.note - 2 * neck.open_notes[string]
    expected = math.exp(own.stiffnesses[string, guess] + PER_SEMITONE * semitones)
    off = math.log((heard.stiffness + SLIGHT) / (expected + SLIGHT))
    error = 2 * heard.stiffness_error / (heard.stiffness + SLIGHT)
    unknown = own.variances[string, guess]
    narrow = unknown + NOTES_SPREAD * NOTES_SPREAD + error * error
    wide = narrow + BUZZ_SPREAD * BUZZ_SPREAD
    clean = (1 - own.buzz) * math.exp(-off * off / narrow / 2) / math.sqrt(narrow)
    buzzing = own.buzz * math.exp(-off * off / wide / 2) / math.sqrt(wide)
    chance = clean + buzzing + WILD
    gain = unknown * (clean / narrow + buzzing / wide) / chance
    square = unknown * unknown * (clean / (narrow * narrow) + buzzing / (wide * wide)) / chance
    return chance, off, gain, square - gain * gain, 1 - clean / chance


@kernel
def cost(own: Fingering, neck: Neck, guess: int, string: int, heard: Partials) -> float:
    """Of a string that the note is on. A note with no partials is judged by the frets alone."""
    fret = heard.note - neck.open_notes[string]
    chance = own.order * _odds_in_order(own, neck, guess, string, heard) + 1 - own.order
    if heard.count:
        chance *= _by_stiffness(own, neck, guess, string, heard)[0]
    usual = math.exp(-FRET_COST * fret - HIGH_FRET_COST * max(0, fret - 12))
    return -math.log(chance * (usual + own.habits[fret, guess]))


@kernel
def learn_manner(own: Fingering, neck: Neck, guess: int, string: int, heard: Partials) -> None:
    near = own.order * _odds_in_order(own, neck, guess, string, heard)
    share = near / (near + 1 - own.order)
    own.order = min(0.95, max(0.1, own.order + ORDER_RATE * (share - own.order)))
    buzzing = _by_stiffness(own, neck, guess, string, heard)[4]
    own.buzz = min(0.95, max(0.1, own.buzz + BUZZ_RATE * (buzzing - own.buzz)))


@kernel
def learn(
    own: Fingering, neck: Neck, guess: int, string: int, heard: Partials, sureness: float
) -> None:
    _, off, gain, doubt, _ = _by_stiffness(own, neck, guess, string, heard)
    own.stiffnesses[string, guess] += sureness * gain * off
    left = own.variances[string, guess] * (1 - sureness * gain) + sureness * doubt * off * off
    own.variances[string, guess] = min(SETS_SPREAD * SETS_SPREAD, left + DRIFT * DRIFT)
    fret, own.strings[guess] = heard.note - neck.open_notes[string], string
    for other in range(FRETS):
        own.habits[other, guess] = HABIT_MEMORY * own.habits[other, guess] + (other == fret)
    if fret:
        own.frets[guess] += (1 - FRET_MEMORY) * (fret - own.frets[guess])
