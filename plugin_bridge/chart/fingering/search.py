"""The cheapest fingering of a whole take, by a beam search from note to note."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plugin_bridge.chart.fingering.moves import AGES, Hands, Passage
from plugin_bridge.chart.neck import Neck
from plugin_bridge.dsp.records import Doubles, Ints
from plugin_bridge.once import once

SHIPPED_COSTS = Path(__file__).with_name("weights.npz")
BEAM = 48
IMPOSSIBLE = 1000.0  # two notes at once on a string. Finite, since false notes may leave no choice
OUT_OF_REACH, WIDEST_CHORD = 20.0, 5  # for each fret that a chord is wider than that
SLUR_ACROSS = 3.0


@once
def shipped_costs() -> Doubles:
    with np.load(SHIPPED_COSTS) as stored:
        return np.asarray(stored["costs"], np.float64)


def _unplayable(hands: Hands, is_struck: NDArray[np.bool_], strings: Ints, frets: Ints) -> Doubles:
    """`is_struck` marks each hand's strings that this stroke has already used."""
    is_held = (is_struck & (hands.frets > 0))[..., None] & (frets > 0)
    spans = (np.abs(hands.frets[..., None] - frets) * is_held).max(axis=1)
    too_wide = np.maximum(0, spans - WIDEST_CHORD)
    return np.asarray(IMPOSSIBLE * is_struck[:, strings] + OUT_OF_REACH * too_wide)


def _distinct(hands: Hands, is_recent: NDArray[np.bool_]) -> Ints:
    """The first of each set of hands that would go on alike."""
    shapes = ((hands.frets + 1) * is_recent) @ 37.0 ** (np.arange(is_recent.shape[1]) % 8)
    keys = (shapes * 16 + hands.string) * 32 + np.round(hands.places[:, 1])
    return np.sort(np.unique(keys, return_index=True)[1])[:BEAM]


def search(
    passage: Passage, costs: Doubles, heard: Doubles, is_slur: NDArray[np.bool_] | None = None
) -> Ints:
    """Each note's string, from 0. All is in the passage's order, and `heard` is by string too."""
    hands, totals, history = Hands.idle(len(passage.neck.tuning)), np.zeros(1), []
    for number, pitch in enumerate(passage.pitches):
        strings = np.array(passage.neck.strings_for(pitch)) - 1
        frets, ages = passage.frets(number, strings), passage.ages(number, hands)
        ways = totals[:, None] + costs[passage.entries(number, hands, strings)].sum(axis=0)
        ways += heard[number, strings] + _unplayable(hands, ages == 0, strings, frets)
        if is_slur is not None and is_slur[number] and passage.sizes[number] == 1:
            ways += SLUR_ACROSS * (strings != hands.string[:, None])
        parents, chosen = np.divmod(np.argsort(ways, axis=None)[: 3 * BEAM], len(strings))
        hands = hands.after(parents, number, strings[chosen], frets[chosen])
        kept = _distinct(hands, (ages[parents] < AGES - 2) | (hands.notes == number))
        hands, totals = Hands._make(part[kept] for part in hands), ways[parents, chosen][kept]
        history.append(np.array([parents[kept], hands.string], np.int8))
    path, hand = [], 0
    for step in reversed(history):
        hand, string = step[:, hand]
        path.append(string)
    return np.array(path[::-1], np.int64)


def choose_strings(notes: NDArray[Any], neck: Neck, heard: Doubles | None = None) -> Ints:
    """Each note's string, from 1, or 0 for a note that is under them all.

    `heard` is what the sound says against each note and string, as negative log chances.
    """
    playable = np.flatnonzero(notes["note"] >= neck.lowest)
    passage, strings = Passage(notes[playable], neck), np.zeros(len(notes), np.int64)
    order = playable[passage.order]
    heard = np.zeros((len(notes), len(neck.tuning))) if heard is None else heard
    is_slur = notes["is_slur"] | (notes["glides_from"] > 0)
    strings[order] = 1 + search(passage, shipped_costs(), heard[order], is_slur[order])
    return strings
