"""Many guesses at one position of the pickup switch, which compete note by note.

Each starts from a usual layout of coils, picks the string and the hand that suit it, and corrects
its own curve. One comb can be the hand's for one guess and a pickup's for another, and only a
hand that moves parts them. All share one covariance, which is what makes so many affordable.
"""

import math
from collections.abc import Sequence
from typing import Annotated

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.lanes import WIDE
from plugin_bridge.dsp.records import Doubles, Ints, Samples, Shorts, Struct
from plugin_bridge.limits import MOST_STRINGS
from plugin_bridge.tracking.pluck import fingering, fit
from plugin_bridge.tracking.pluck.curves import GUESSES, KNOTS, Tables
from plugin_bridge.tracking.pluck.fingering import Fingering
from plugin_bridge.tracking.pluck.fit import HANDS, MISSES, Fit, Workbench
from plugin_bridge.tracking.pluck.neck import (
    NEVER,
    NOWHERE,
    PLACES,
    Neck,
    lowest_fret_string,
    stretch,
)
from plugin_bridge.tracking.pluck.partials import MOST, Partials

MOST_TRIED, TRIED_WITHIN = 4, 8.0  # strings for one note, and their cost over the likeliest
CAUTION = 0.9  # neighbouring partials do not err independently
TAILS = 6.0  # Student's degrees of freedom: some notes are much rougher than others
MIRROR_COST = 0.4  # a comb is the same from either end of the string, and the near end is likelier
JUMP_COST, CREEP_COST = 3.0, 0.25  # a hand tends to stay. The second is for each place
USUAL_JUMPS, JUMPS_RATE, DEAREST_JUMP = 0.2, 0.06, 6.0
MEMORY, FORGETTING = 0.98, 0.002  # at each note: of the guesses' scores, and of their curves
HOPELESS = 60.0  # a guess with this cost is not worth a step of its own
FEWEST_CLEAR = 6.0  # partials. With fewer, any comb fits
SURE = 0.5  # a pluck that is less so says nothing of where the hand has been
KEPT = 128  # plucks whose places are kept
RIVAL_PLACES = 6  # 15 mm on a guitar


class Learner(Struct):
    curves: Annotated[Samples, KNOTS, GUESSES]
    covariance: Annotated[Samples, KNOTS, KNOTS]
    moves: Annotated[Samples, PLACES, GUESSES]  # the cost of each place for the next pluck
    places: Annotated[Shorts, KEPT, GUESSES]
    surenesses: Annotated[Doubles, KEPT]
    priors: Annotated[Doubles, GUESSES]
    scores: Annotated[Doubles, GUESSES]  # costs, from the notes alone
    fingering: Fingering
    best: int
    plucks: int
    jumps: float  # the share of plucks that were far from the one before
    jump_cost: float
    breadth: float  # how far curves may stray from their layouts, as a share of the usual variance
    position: int  # from 1, or 0 while it has none in the memory
    is_following: bool


class Trial(Struct):
    """One note before one learner."""

    bench: Workbench
    fits: Annotated[Sequence[Fit], MOST_TRIED]
    string_costs: Annotated[Doubles, MOST_STRINGS, GUESSES]
    costs: Annotated[Samples, PLACES, GUESSES]  # on whichever string suits each
    totals: Annotated[Samples, MOST_TRIED, GUESSES]  # with the hand wherever suits each
    floors: Annotated[Samples, GUESSES]
    bases: Annotated[Samples, GUESSES]
    misfits: Annotated[Samples, MOST_TRIED, GUESSES]
    chances: Annotated[Doubles, PLACES]
    choices: Annotated[Ints, GUESSES]  # of a fit
    weights: Annotated[Doubles, GUESSES]
    tried: int
    guess: int  # the outcome
    choice: int
    cost: float
    place: float
    sureness: float
    roughness: float


@kernel
def open_trial(trial: Trial, own: Learner, neck: Neck, heard: Partials, only: int) -> None:
    """Picks the strings to try, the likeliest first. `only` is the string if known, or else -1."""
    least = trial.chances
    for string in range(neck.strings):
        least[string] = NEVER
        if fingering.is_on(neck, string, heard.note) and (only < 0 or string == only):
            for guess in range(GUESSES):
                cost = fingering.cost(own.fingering, neck, guess, string, heard)
                standing = min(NEVER, own.priors[guess] + own.scores[guess])
                trial.string_costs[string, guess] = cost + standing
                least[string] = min(least[string], cost + standing / 3)
    trial.tried, bar = 0, NEVER
    for _ in range(MOST_TRIED):
        string = 0
        for other in range(neck.strings):
            string = other if least[other] < least[string] else string
        if least[string] < bar:
            each = trial.fits[trial.tried]
            each.string, each.fret = string, heard.note - neck.open_notes[string]
            bar, least[string] = min(bar, least[string] + TRIED_WITHIN), NEVER
            trial.tried += 1
    if not trial.tried:  # it is out of range: slack, or past the last fret
        each, trial.tried = trial.fits[0], 1
        each.string = lowest_fret_string(neck, heard.note)
        each.fret = heard.note - neck.open_notes[each.string]
        for guess in range(GUESSES):
            standing = min(NEVER, own.priors[guess] + own.scores[guess])
            trial.string_costs[each.string, guess] = standing
    for place in range(PLACES):
        for guess in range(GUESSES):
            trial.costs[place, guess] = NEVER


@kernel
def _folded(row: int) -> int:
    return max(0, min(row, 2 * (PLACES - 1) - row))


@kernel
def try_string(
    trial: Trial, own: Learner, tables: Tables, neck: Neck, heard: Partials, choice: int
) -> None:
    each, misfits = trial.fits[choice], trial.bench.misfits
    fit.compare(each, trial.bench, heard, own.curves, own.covariance, tables.hands)
    sharpness, ratio = CAUTION * (TAILS + max(1.0, heard.clear - 2)) / 2, stretch(each.fret)
    for group in range(GUESSES // WIDE):
        least = lanes.fill(NEVER)
        for row in range(PLACES):
            least = min(least, lanes.load(misfits, row * GUESSES + group * WIDE))
        lanes.store(trial.misfits, choice * GUESSES + group * WIDE, max(least, lanes.fill(0)))
    for guess in range(GUESSES):
        trial.floors[guess] = TAILS + trial.misfits[choice, guess]
        trial.totals[choice, guess] = NEVER
        misfit = sharpness * math.log(trial.floors[guess] / TAILS) + CAUTION * each.vagueness
        trial.bases[guess] = misfit + trial.string_costs[each.string, guess]
    one = lanes.fill(1)
    for place in range(min(PLACES, int(1.8 * PLACES / ratio))):
        cost = lanes.fill(neck.place_costs[place] + MIRROR_COST * (place * ratio > PLACES))
        for group in range(GUESSES // WIDE):
            first, least = group * WIDE, lanes.fill(NEVER)
            for row in range(int((place - 0.5) * ratio + 1), int((place + 0.5) * ratio + 1)):
                least = min(least, lanes.load(misfits, _folded(row) * GUESSES + first))
            worse = max(one, (least + lanes.fill(TAILS)) / lanes.load(trial.floors, first))
            # A sixth of its logarithm, by Borchardt's approximation.
            log = (worse - one) / (worse + one + lanes.fill(4) * lanes.root(worse))
            at, to = place * GUESSES + first, choice * GUESSES + first
            total = lanes.fill(6 * sharpness) * log + lanes.load(trial.bases, first)
            total += cost + lanes.load(own.moves, at)
            lanes.store(trial.costs, at, min(total, lanes.load(trial.costs, at)))
            lanes.store(trial.totals, to, min(total, lanes.load(trial.totals, to)))


@kernel
def decide(trial: Trial, heard: Partials) -> None:
    """`sureness` is the chance that the hand is within RIVAL_PLACES of `place`."""
    trial.cost, likeliest = 2 * NEVER, NOWHERE + 1
    for choice in range(trial.tried):
        for guess in range(GUESSES):
            if trial.totals[choice, guess] < trial.cost:
                trial.cost, trial.choice, trial.guess = trial.totals[choice, guess], choice, guess
    for place in range(PLACES):
        least = lanes.fill(NEVER)
        for group in range(GUESSES // WIDE):
            least = min(least, lanes.load(trial.costs, place * GUESSES + group * WIDE))
        trial.chances[place] = math.exp(max(-50.0, trial.cost - lanes.least(least)))
        if place != NOWHERE and trial.chances[place] > trial.chances[likeliest]:
            likeliest = place
    near = everywhere = moment = 0.0
    for place in range(PLACES):
        chance = trial.chances[place] if abs(place - likeliest) <= RIVAL_PLACES else 0.0
        near, moment = near + chance, moment + chance * place
        everywhere += trial.chances[place]
    trial.place, trial.sureness = moment / near, near / everywhere * (heard.clear >= FEWEST_CLEAR)
    expected = TAILS + max(1.0, heard.clear - 2)
    trial.roughness = (TAILS + trial.misfits[trial.choice, trial.guess]) / expected


@kernel
def rate_strings(trial: Trial, costs: Doubles) -> None:
    for string in range(MOST_STRINGS):
        costs[string] = NEVER
    for choice in range(trial.tried):
        string, best = trial.fits[choice].string, trial.totals[trial.choice, trial.guess]
        for guess in range(GUESSES):
            costs[string] = min(costs[string], trial.totals[choice, guess] - best)


@kernel
def _follow_hands(trial: Trial, own: Learner) -> None:
    """Notes where each guess puts this pluck, and what each place will cost it at the next."""
    row, lowest = own.plucks % KEPT, trial.floors
    for guess in range(GUESSES):
        lowest[guess] = trial.totals[trial.choices[guess], guess]
    for place in range(PLACES):
        for guess in range(GUESSES):
            if trial.costs[place, guess] == lowest[guess]:
                own.places[row, guess] = place
    has_jumped = own.moves[own.places[row, trial.guess], trial.guess] > 0.99 * own.jump_cost
    own.jumps += JUMPS_RATE * (has_jumped - own.jumps) if own.plucks else 0.0
    odds = (1.01 - own.jumps) / (own.jumps + 0.01) * USUAL_JUMPS / (1 - USUAL_JUMPS)
    own.jump_cost = min(DEAREST_JUMP, max(0.5, JUMP_COST + math.log(odds)))
    jump, creep = lanes.fill(own.jump_cost), lanes.fill(CREEP_COST * own.jump_cost / JUMP_COST)
    for group in range(GUESSES // WIDE):
        floor, reached = lanes.load(lowest, group * WIDE), jump
        unseen = lanes.load(trial.costs, NOWHERE * GUESSES + group * WIDE)
        for step in range(1, 2 * PLACES - 1):  # toward the neck, and back
            at = min(step, 2 * PLACES - 1 - step) * GUESSES + group * WIDE
            here = lanes.load(own.moves, at)
            if step < PLACES:
                here = min(lanes.load(trial.costs, at), unseen + here) - floor
            reached = min(min(here, jump), reached + creep)
            lanes.store(own.moves, at, reached)
    own.surenesses[row] = trial.sureness
    own.plucks += 1


@kernel
def take_sides(trial: Trial, own: Learner, neck: Neck, heard: Partials) -> None:
    """Each guess settles on a string and a hand. Afterwards `trial.cost` is this note's alone."""
    fingering.learn_manner(own.fingering, neck, trial.guess, trial.fits[trial.choice].string, heard)
    for guess in range(GUESSES):
        best, odds = 0, 0.0
        for choice in range(trial.tried):
            best = choice if trial.totals[choice, guess] < trial.totals[best, guess] else best
        for choice in range(trial.tried):
            odds += math.exp(trial.totals[best, guess] - trial.totals[choice, guess])
        trial.choices[guess], trial.weights[guess] = best, 1 / odds
        fingering.learn(own.fingering, neck, guess, trial.fits[best].string, heard, 1 / odds)
    own.fingering.note = heard.note
    if not heard.is_plucked:
        return
    _follow_hands(trial, own)
    lead, standing = trial.cost - own.priors[trial.guess], NEVER
    for guess in range(GUESSES):
        standing = min(standing, own.priors[guess] + own.scores[guess])
        total = trial.totals[trial.choices[guess], guess]
        own.scores[guess] = MEMORY * (total - own.priors[guess] - lead) if total < NEVER else 0.0
    own.best, trial.cost = trial.guess, trial.cost - standing


@kernel
def _best_row(each: Fit, guess: int, place: int) -> int:
    """Up the neck, one place covers several combs."""
    ratio, best, least = stretch(each.fret), 0, NEVER
    for row in range(int((place - 0.5) * ratio + 1), int((place + 0.5) * ratio + 1)):
        misfit = 0.0
        for n in range(MOST):
            error = each.rows[n, MISSES + guess] - each.rows[n, HANDS + _folded(row)]
            misfit += error * error
        if misfit < least:
            best, least = _folded(row), misfit
    return best


@kernel
def correct_curves(trial: Trial, own: Learner, choice: int) -> None:
    """Those of the guesses that chose this string. A rough note teaches less."""
    each, bench, is_needed = trial.fits[choice], trial.bench, False
    for guess in range(GUESSES):
        is_own = trial.choices[guess] == choice
        weight = trial.weights[guess] / max(1.0, trial.roughness) if is_own else 0.0
        is_needed |= is_own and own.scores[guess] + own.priors[guess] < HOPELESS
        row = _best_row(each, guess, own.places[(own.plucks - 1) % KEPT, guess]) if is_own else 0
        for n in range(MOST):
            bench.right[n, guess] = weight * (
                each.rows[n, MISSES + guess] - each.rows[n, HANDS + row]
            )
    if is_needed:
        fit.correct(each, bench, own.curves)


@kernel
def narrow(trial: Trial, own: Learner, tables: Tables) -> None:
    weight = trial.weights[trial.guess] / max(1.0, trial.roughness)
    fit.narrow(trial.fits[trial.choice], trial.bench, own.covariance, weight)
    for group in range(KNOTS * KNOTS // WIDE):
        now = lanes.load(own.covariance, group * WIDE)
        first = lanes.load(tables.covariance, group * WIDE)
        now += lanes.fill(FORGETTING) * (lanes.fill(own.breadth) * first - now)
        lanes.store(own.covariance, group * WIDE, now)


@kernel
def likeliest_string(own: Learner, neck: Neck, heard: Partials) -> int:
    """Without a trial."""
    best, least = lowest_fret_string(neck, heard.note), NEVER
    for string in range(neck.strings):
        if fingering.is_on(neck, string, heard.note):
            cost = fingering.cost(own.fingering, neck, own.best, string, heard)
            if cost < least:
                best, least = string, cost
    return best
