"""The chord network: for each note, a small memory that hears its partials and its neighbours.

training/poly/model.py is the same network in torch.
"""

from pathlib import Path
from typing import Annotated

from plugin_bridge.dsp import dense, lanes
from plugin_bridge.dsp.kernel import kernel, spliced
from plugin_bridge.dsp.lanes import QUAD, WIDE
from plugin_bridge.dsp.records import Samples, Struct
from plugin_bridge.tracking.poly import bank
from plugin_bridge.tracking.poly.bank import FIGURES, NOTES, ROWS, ROWS_BELOW, Bank
from plugin_bridge.tracking.poly.layout import (
    CENTRE,
    GAIN,
    HIDDEN,
    LARGEST_OUTLOOK,
    MESSAGE,
    NOTE_TAPS,
    PARTIAL,
    PARTIAL_TAPS,
    PITCHES,
    ROW,
    VERDICT,
)

SHIPPED_WEIGHTS = Path(__file__).with_name("weights.npz")
MARGIN = 24  # rows of zeros either side of the partials, for the taps that reach past them
ROW_FIGURES = FIGURES * QUAD


class ChordWeights(Struct):
    row: Annotated[Samples, 3, FIGURES * QUAD, ROW]  # from the row below, itself and the row above
    row_bias: Annotated[Samples, PITCHES, ROW]
    partial: Annotated[Samples, ROW, PARTIAL]
    moment: Annotated[Samples, ROW, HIDDEN]
    moment_from_level: Annotated[Samples, HIDDEN]
    moment_bias: Annotated[Samples, HIDDEN]
    evidence: Annotated[Samples, len(PARTIAL_TAPS), PARTIAL, HIDDEN]
    evidence_from_moment: Annotated[Samples, HIDDEN, HIDDEN]
    evidence_bias: Annotated[Samples, PITCHES, HIDDEN]
    # How much of the memory to replace, and with what.
    renew: Annotated[Samples, HIDDEN, 2 * HIDDEN]
    renew_from_outlook: Annotated[Samples, HIDDEN, 2 * HIDDEN]
    renew_bias: Annotated[Samples, 2 * HIDDEN]
    # Weight files name the messages that pass between notes "rumours".
    rumour: Annotated[Samples, HIDDEN, WIDE]  # only MESSAGE columns are used
    outlook: Annotated[Samples, HIDDEN, HIDDEN]
    outlook_from_rumours: Annotated[Samples, len(NOTE_TAPS) * MESSAGE, HIDDEN]
    outlook_from_all: Annotated[Samples, HIDDEN, HIDDEN]
    outlook_bias: Annotated[Samples, HIDDEN]
    verdict: Annotated[Samples, HIDDEN, VERDICT]
    verdict_bias: Annotated[Samples, VERDICT]
    scores: Annotated[Samples, VERDICT, WIDE]
    scores_bias: Annotated[Samples, WIDE]


class ChordNetwork(Struct):
    centred: Annotated[Samples, ROWS + 2, ROW_FIGURES]
    rows: Annotated[Samples, ROWS, ROW]
    partials: Annotated[Samples, ROWS + 2 * MARGIN, PARTIAL]
    evidence: Annotated[Samples, NOTES, HIDDEN]
    renewal: Annotated[Samples, NOTES, 2 * HIDDEN]
    kept: Annotated[Samples, NOTES, HIDDEN]
    messages: Annotated[Samples, NOTES, WIDE]
    heard: Annotated[Samples, NOTES, len(NOTE_TAPS) * MESSAGE]
    outlook: Annotated[Samples, NOTES, HIDDEN]
    verdict: Annotated[Samples, NOTES, VERDICT]
    scores: Annotated[Samples, NOTES, WIDE]
    average: Annotated[Samples, HIDDEN]
    moment: Annotated[Samples, HIDDEN]
    bias: Annotated[Samples, HIDDEN]


@kernel
def _clear(values: Samples, first: int, stop: int) -> None:
    for at in range(first // WIDE, stop // WIDE):
        lanes.store(values, at * WIDE, lanes.fill(0))


@kernel
def _average(out: Samples, rows: Samples) -> None:
    count, width = rows.shape
    for column in range(width // WIDE):
        total = lanes.fill(0)
        for row in range(count):
            total += lanes.load(rows, row * width + column * WIDE)
        lanes.store(out, column * WIDE, total / lanes.fill(count))


@kernel
def _read_rows(network: ChordNetwork, weights: ChordWeights, figures: Samples, first: int) -> None:
    for at in range(ROWS * ROW_FIGURES // WIDE):
        centred = (lanes.load(figures, at * WIDE) - lanes.fill(CENTRE)) * lanes.fill(GAIN)
        lanes.store(network.centred, ROW_FIGURES + at * WIDE, centred)
    for row in range(ROWS):
        dense.copy(network.rows[row], weights.row_bias[first - ROWS_BELOW + row])
    for tap in range(3):
        dense.add_products(network.rows, network.centred, weights.row[tap], 0, ROWS, tap)
    dense.rectify(network.rows, 0, ROWS * ROW)
    _clear(network.partials, MARGIN * PARTIAL, (MARGIN + ROWS) * PARTIAL)
    dense.add_products(
        network.partials, network.rows, weights.partial, MARGIN, MARGIN + ROWS, -MARGIN
    )


@kernel
def _gather_evidence(
    network: ChordNetwork, weights: ChordWeights, level: float, first: int
) -> None:
    _average(network.average, network.rows)
    for n in range(HIDDEN):
        network.moment[n], network.bias[n] = (
            weights.moment_bias[n] + level * weights.moment_from_level[n],
            0,
        )
    dense.add_product(network.moment, network.average, weights.moment)
    for n in range(HIDDEN):
        network.moment[n] = max(0, network.moment[n])
    dense.add_product(network.bias, network.moment, weights.evidence_from_moment)
    for note in range(NOTES):
        for n in range(HIDDEN):
            network.evidence[note, n] = network.bias[n] + weights.evidence_bias[first + note, n]
    for n, tap in enumerate(PARTIAL_TAPS):
        shift = MARGIN + ROWS_BELOW + tap
        dense.add_products(network.evidence, network.partials, weights.evidence[n], 0, NOTES, shift)
    dense.rectify(network.evidence, 0, NOTES * HIDDEN)


@kernel
def _remember(network: ChordNetwork, weights: ChordWeights) -> None:
    dense.fill_rows(network.renewal, weights.renew_bias, 0, NOTES)
    dense.add_products(network.renewal, network.evidence, weights.renew, 0, NOTES, 0)
    dense.add_products(network.renewal, network.outlook, weights.renew_from_outlook, 0, NOTES, 0)
    for note in range(NOTES):
        for column in range(HIDDEN // WIDE):
            at, to = 2 * note * HIDDEN + column * WIDE, note * HIDDEN + column * WIDE
            share, kept = (
                dense.sigmoid(lanes.load(network.renewal, at)),
                lanes.load(network.kept, to),
            )
            offer = max(
                lanes.load(network.renewal, at + HIDDEN), lanes.fill(1e-12)
            )  # never denormal
            lanes.store(network.kept, to, kept + share * (offer - kept))


@kernel
def _confer(network: ChordNetwork, weights: ChordWeights) -> None:
    _clear(network.messages, 0, NOTES * WIDE)
    dense.add_products(network.messages, network.kept, weights.rumour, 0, NOTES, 0)
    for n, tap in enumerate(NOTE_TAPS):
        for note in range(max(0, -tap), min(NOTES, NOTES - tap)):
            for part in range(MESSAGE // QUAD):
                message = lanes.load_quad(network.messages, (note + tap) * WIDE + part * QUAD)
                lanes.store(
                    network.heard, (note * len(NOTE_TAPS) + n) * MESSAGE + part * QUAD, message
                )
    _average(network.average, network.kept)
    dense.layer(network.bias, network.average, weights.outlook_from_all, weights.outlook_bias)
    dense.fill_rows(network.outlook, network.bias, 0, NOTES)
    dense.add_products(network.outlook, network.kept, weights.outlook, 0, NOTES, 0)
    dense.add_products(network.outlook, network.heard, weights.outlook_from_rumours, 0, NOTES, 0)
    for at in range(NOTES * HIDDEN // WIDE):
        outlook = max(lanes.load(network.outlook, at * WIDE), lanes.fill(0))
        lanes.store(network.outlook, at * WIDE, min(outlook, lanes.fill(LARGEST_OUTLOOK)))


@kernel
def _conclude(network: ChordNetwork, weights: ChordWeights) -> None:
    dense.fill_rows(network.verdict, weights.verdict_bias, 0, NOTES)
    dense.add_products(network.verdict, network.outlook, weights.verdict, 0, NOTES, 0)
    dense.rectify(network.verdict, 0, NOTES * VERDICT)
    dense.fill_rows(network.scores, weights.scores_bias, 0, NOTES)
    dense.add_products(network.scores, network.verdict, weights.scores, 0, NOTES, 0)


@spliced
@kernel
def weigh(network: ChordNetwork, weights: ChordWeights, spectrum: Bank, first: int) -> None:
    """Fill `net.scores` from the bank's frame, for NOTES notes from `first`."""
    _read_rows(network, weights, spectrum.figures, first)
    _gather_evidence(network, weights, bank.level(spectrum), first)
    _remember(network, weights)
    _confer(network, weights)
    _conclude(network, weights)


@kernel
def forget(network: ChordNetwork) -> None:
    _clear(network.kept, 0, NOTES * HIDDEN)
    _clear(network.outlook, 0, NOTES * HIDDEN)
