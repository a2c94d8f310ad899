"""The judge's network. Every note is weighed by the same weights.

A note sees its own evidence and a summary of that at related lags. It gets two scores: *fresh*,
it began at the open attack, and *stale*, it began just before. One more score is *no note*.
training/model.py is the same network in torch, and a test holds the two together.
"""

import math
from pathlib import Path

from plugin_bridge.dsp import dense, lanes
from plugin_bridge.dsp.kernel import Record, kernel, record, spliced
from plugin_bridge.dsp.lanes import WIDE
from plugin_bridge.limits import LOWEST_NOTE
from plugin_bridge.tracking.clock import SEMITONES
from plugin_bridge.tracking.judge.evidence import MOMENT_FIGURES, NOTE_FIGURES

SHIPPED_WEIGHTS = Path(__file__).with_name("weights.npz")
# In semitones: the lags at 4, 3, 2, 3/2, 2/3, 1/2, 1/3, 1/4 and 1/5 periods, and the neighbours.
TAPS = (-24, -19, -12, -7, -1, 1, 7, 12, 19, 24, 28)
MARGIN = 32  # rows of zeros around the summaries, for taps that reach past the axis
OWN, SUMMARY, HIDDEN, VERDICT = 32, 16, 64, 32
FRESH, STALE = 0, 1

SHAPES = {
    "moment": (MOMENT_FIGURES, HIDDEN),
    "moment_bias": (HIDDEN,),
    "own": (NOTE_FIGURES, OWN),
    "own_from_moment": (HIDDEN, OWN),
    "own_bias": (OWN,),
    "summary": (OWN, SUMMARY),
    "summary_bias": (SUMMARY,),
    "hidden": (OWN, HIDDEN),
    "hidden_from_taps": (len(TAPS), SUMMARY, HIDDEN),
    "hidden_from_moment": (HIDDEN, HIDDEN),
    "hidden_bias": (HIDDEN,),
    "rivals": (HIDDEN, HIDDEN),
    "rivals_from_moment": (HIDDEN, HIDDEN),
    "rivals_bias": (HIDDEN,),
    "verdict": (HIDDEN, VERDICT),
    "verdict_from_rivals": (HIDDEN, VERDICT),
    "verdict_bias": (VERDICT,),
    "scores": (VERDICT, WIDE),  # only the columns FRESH and STALE count
    "scores_from_rivals": (HIDDEN, WIDE),
}
WEIGHTS = record(*((name, "f4", shape) for name, shape in SHAPES.items()))
NETWORK = record(
    ("moment", "f4", HIDDEN),
    ("own", "f4", (SEMITONES, OWN)),
    ("summary", "f4", (SEMITONES + 2 * MARGIN, SUMMARY)),
    ("hidden", "f4", (SEMITONES, HIDDEN)),
    ("strongest", "f4", HIDDEN),
    ("rivals", "f4", HIDDEN),
    ("verdict", "f4", (SEMITONES, VERDICT)),
    ("scores", "f4", (SEMITONES, WIDE)),
    ("bias", "f4", HIDDEN),
    ("chances", "f4", (SEMITONES, 2)),  # with "no note", they add up to 1
)


@kernel
def _summarise(net: Record, w: Record, evidence: Record) -> None:
    dense.copy(net.moment, w.moment_bias)
    dense.add_product(net.moment, evidence.moment, w.moment)
    dense.rectify(net.moment, 0, HIDDEN)

    dense.copy(net.bias[:OWN], w.own_bias)
    dense.add_product(net.bias, net.moment, w.own_from_moment)
    dense.fill_rows(net.own, net.bias[:OWN], 0, SEMITONES)
    dense.add_products(net.own, evidence.notes, w.own, 0, SEMITONES, 0)
    dense.rectify(net.own, 0, SEMITONES * OWN)

    dense.fill_rows(net.summary, w.summary_bias, MARGIN, MARGIN + SEMITONES)
    dense.add_products(net.summary, net.own, w.summary, MARGIN, MARGIN + SEMITONES, -MARGIN)


@kernel
def _relate(net: Record, w: Record, first: int, stop: int) -> None:
    dense.copy(net.bias, w.hidden_bias)
    dense.add_product(net.bias, net.moment, w.hidden_from_moment)
    dense.fill_rows(net.hidden, net.bias, first, stop + dense.ROW_BLOCK)
    dense.add_products(net.hidden, net.own, w.hidden, first, stop, 0)
    for n, tap in enumerate(TAPS):
        dense.add_products(
            net.hidden, net.summary, w.hidden_from_taps[n], first, stop, MARGIN + tap
        )
    dense.rectify(net.hidden, first * HIDDEN, stop * HIDDEN)


@kernel
def _compete(net: Record, w: Record, first: int, stop: int) -> None:
    for column in range(HIDDEN // WIDE):
        strongest = lanes.fill(0)
        for row in range(first, stop):
            strongest = max(strongest, lanes.load(net.hidden, row * HIDDEN + column * WIDE))
        lanes.store(net.strongest, column * WIDE, strongest)
    dense.copy(net.rivals, w.rivals_bias)
    dense.add_product(net.rivals, net.strongest, w.rivals)
    dense.add_product(net.rivals, net.moment, w.rivals_from_moment)
    dense.rectify(net.rivals, 0, HIDDEN)

    dense.copy(net.bias[:VERDICT], w.verdict_bias)
    dense.add_product(net.bias, net.rivals, w.verdict_from_rivals)
    dense.fill_rows(net.verdict, net.bias[:VERDICT], first, stop + dense.ROW_BLOCK)
    dense.add_products(net.verdict, net.hidden, w.verdict, first, stop, 0)
    dense.rectify(net.verdict, first * VERDICT, stop * VERDICT)

    lanes.store(net.bias, 0, lanes.fill(0))
    dense.add_product(net.bias, net.rivals, w.scores_from_rivals)
    dense.fill_rows(net.scores, net.bias[:WIDE], first, stop + dense.ROW_BLOCK)
    dense.add_products(net.scores, net.verdict, w.scores, first, stop, 0)


@kernel
def _normalise(net: Record, first: int, stop: int) -> None:
    top = 0.0  # "no note" always scores 0
    for row in range(first, stop):
        top = max(top, net.scores[row, FRESH], net.scores[row, STALE])
    total = math.exp(-top)
    for row in range(first, stop):
        for kind in range(2):
            behind = top - net.scores[row, kind]
            net.chances[row, kind] = math.exp(-behind) if behind < 16 else 0.0
            total += net.chances[row, kind]
    for row in range(first, stop):
        for kind in range(2):
            net.chances[row, kind] /= total


@spliced
@kernel
def weigh(net: Record, weights: Record, evidence: Record, lowest: int, highest: int) -> None:
    """Fill `net.chances` for the notes from `lowest` to `highest`."""
    first, stop = lowest - LOWEST_NOTE, highest + 1 - LOWEST_NOTE
    _summarise(net, weights, evidence)
    _relate(net, weights, first, stop)
    _compete(net, weights, first, stop)
    _normalise(net, first, stop)
