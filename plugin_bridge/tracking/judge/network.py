"""The judge's network. Every note is weighed by the same weights.

A note sees its own evidence and a summary of that at related lags. It gets two scores: *fresh*,
it began at the open attack, and *stale*, it began just before. One more score is *no note*.
training/judge/model.py is the same network in torch, and a test holds the two together.
"""

import math
from pathlib import Path
from typing import Annotated

from plugin_bridge.dsp import dense, lanes
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.lanes import WIDE
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.clock import SEMITONES
from plugin_bridge.tracking.judge.evidence import MOMENT_FIGURES, NOTE_FIGURES, Evidence

SHIPPED_WEIGHTS = Path(__file__).with_name("weights.npz")
# In semitones: the lags at 4, 3, 2, 3/2, 2/3, 1/2, 1/3, 1/4 and 1/5 periods, and the neighbours.
TAPS = (-24, -19, -12, -7, -1, 1, 7, 12, 19, 24, 28)
MARGIN = 32  # rows of zeros around the summaries, for taps that reach past the axis
OWN, SUMMARY, HIDDEN, VERDICT = 32, 16, 64, 32
FRESH, STALE = 0, 1


class JudgeWeights(Struct):
    moment: Annotated[Samples, MOMENT_FIGURES, HIDDEN]
    moment_bias: Annotated[Samples, HIDDEN]
    own: Annotated[Samples, NOTE_FIGURES, OWN]
    own_from_moment: Annotated[Samples, HIDDEN, OWN]
    own_bias: Annotated[Samples, OWN]
    summary: Annotated[Samples, OWN, SUMMARY]
    summary_bias: Annotated[Samples, SUMMARY]
    hidden: Annotated[Samples, OWN, HIDDEN]
    hidden_from_taps: Annotated[Samples, len(TAPS), SUMMARY, HIDDEN]
    hidden_from_moment: Annotated[Samples, HIDDEN, HIDDEN]
    hidden_bias: Annotated[Samples, HIDDEN]
    rivals: Annotated[Samples, HIDDEN, HIDDEN]
    rivals_from_moment: Annotated[Samples, HIDDEN, HIDDEN]
    rivals_bias: Annotated[Samples, HIDDEN]
    verdict: Annotated[Samples, HIDDEN, VERDICT]
    verdict_from_rivals: Annotated[Samples, HIDDEN, VERDICT]
    verdict_bias: Annotated[Samples, VERDICT]
    scores: Annotated[Samples, VERDICT, WIDE]  # only the columns FRESH and STALE count
    scores_from_rivals: Annotated[Samples, HIDDEN, WIDE]


class JudgeNetwork(Struct):
    moment: Annotated[Samples, HIDDEN]
    own: Annotated[Samples, SEMITONES, OWN]
    summary: Annotated[Samples, SEMITONES + 2 * MARGIN, SUMMARY]
    hidden: Annotated[Samples, SEMITONES, HIDDEN]
    strongest: Annotated[Samples, HIDDEN]
    rivals: Annotated[Samples, HIDDEN]
    verdict: Annotated[Samples, SEMITONES, VERDICT]
    scores: Annotated[Samples, SEMITONES, WIDE]
    bias: Annotated[Samples, HIDDEN]
    chances: Annotated[Samples, SEMITONES, 2]  # with "no note", they add up to 1


@kernel
def _summarise(network: JudgeNetwork, weights: JudgeWeights, evidence: Evidence) -> None:
    dense.layer(network.moment, evidence.moment, weights.moment, weights.moment_bias)
    dense.rectify(network.moment, 0, HIDDEN)

    dense.layer(network.bias[:OWN], network.moment, weights.own_from_moment, weights.own_bias)
    dense.fill_rows(network.own, network.bias[:OWN], 0, SEMITONES)
    dense.add_products(network.own, evidence.notes, weights.own, 0, SEMITONES, 0)
    dense.rectify(network.own, 0, SEMITONES * OWN)

    dense.fill_rows(network.summary, weights.summary_bias, MARGIN, MARGIN + SEMITONES)
    dense.add_products(
        network.summary, network.own, weights.summary, MARGIN, MARGIN + SEMITONES, -MARGIN
    )


@kernel
def _relate(network: JudgeNetwork, weights: JudgeWeights, first: int, stop: int) -> None:
    dense.layer(network.bias, network.moment, weights.hidden_from_moment, weights.hidden_bias)
    dense.fill_rows(network.hidden, network.bias, first, stop + dense.ROW_BLOCK)
    dense.add_products(network.hidden, network.own, weights.hidden, first, stop, 0)
    for n, tap in enumerate(TAPS):
        dense.add_products(
            network.hidden, network.summary, weights.hidden_from_taps[n], first, stop, MARGIN + tap
        )
    dense.rectify(network.hidden, first * HIDDEN, stop * HIDDEN)


@kernel
def _compete(network: JudgeNetwork, weights: JudgeWeights, first: int, stop: int) -> None:
    for column in range(HIDDEN // WIDE):
        strongest = lanes.fill(0)
        for row in range(first, stop):
            strongest = max(strongest, lanes.load(network.hidden, row * HIDDEN + column * WIDE))
        lanes.store(network.strongest, column * WIDE, strongest)
    dense.layer(network.rivals, network.strongest, weights.rivals, weights.rivals_bias)
    dense.add_product(network.rivals, network.moment, weights.rivals_from_moment)
    dense.rectify(network.rivals, 0, HIDDEN)

    dense.layer(
        network.bias[:VERDICT], network.rivals, weights.verdict_from_rivals, weights.verdict_bias
    )
    dense.fill_rows(network.verdict, network.bias[:VERDICT], first, stop + dense.ROW_BLOCK)
    dense.add_products(network.verdict, network.hidden, weights.verdict, first, stop, 0)
    dense.rectify(network.verdict, first * VERDICT, stop * VERDICT)

    lanes.store(network.bias, 0, lanes.fill(0))
    dense.add_product(network.bias, network.rivals, weights.scores_from_rivals)
    dense.fill_rows(network.scores, network.bias[:WIDE], first, stop + dense.ROW_BLOCK)
    dense.add_products(network.scores, network.verdict, weights.scores, first, stop, 0)


@kernel
def _normalise(network: JudgeNetwork, first: int, stop: int) -> None:
    top = 0.0  # "no note" always scores 0
    for row in range(first, stop):
        top = max(top, network.scores[row, FRESH], network.scores[row, STALE])
    total = math.exp(-top)
    for row in range(first, stop):
        for kind in range(2):
            behind = top - network.scores[row, kind]
            network.chances[row, kind] = math.exp(-behind) if behind < 16 else 0.0
            total += network.chances[row, kind]
    for row in range(first, stop):
        for kind in range(2):
            network.chances[row, kind] /= total


@kernel
def weigh(
    network: JudgeNetwork, weights: JudgeWeights, evidence: Evidence, lowest: int, highest: int
) -> None:
    """Fill `network.chances` for the notes from `lowest` to `highest`."""
    first, stop = lowest - LOWEST_NOTE, highest + 1 - LOWEST_NOTE
    _summarise(network, weights, evidence)
    _relate(network, weights, first, stop)
    _compete(network, weights, first, stop)
    _normalise(network, first, stop)
