"""The chord network: for each note, a small memory that hears its partials and its neighbours.

training/poly/model.py is the same network in torch.
"""

from pathlib import Path

from plugin_bridge.dsp import dense, lanes
from plugin_bridge.dsp.kernel import Record, Samples, kernel, record, spliced
from plugin_bridge.dsp.lanes import QUAD, WIDE, Vector
from plugin_bridge.tracking.poly import bank
from plugin_bridge.tracking.poly.bank import FIGURES, NOTES, ROWS, ROWS_BELOW
from plugin_bridge.tracking.poly.layout import (
    CENTRE,
    GAIN,
    HIDDEN,
    LARGEST_OUTLOOK,
    NOTE_TAPS,
    PARTIAL,
    PARTIAL_TAPS,
    ROW,
    RUMOUR,
    SHAPES,
    VERDICT,
)

SHIPPED_WEIGHTS = Path(__file__).with_name("weights.npz")
MARGIN = 24  # rows of zeros either side of the partials, for the taps that reach past them
ROW_FIGURES = FIGURES * QUAD

WEIGHTS = record(*((name, "f4", shape) for name, shape in SHAPES.items()))
NETWORK = record(
    ("centred", "f4", (ROWS + 2, ROW_FIGURES)),
    ("rows", "f4", (ROWS, ROW)),
    ("partials", "f4", (ROWS + 2 * MARGIN, PARTIAL)),
    ("evidence", "f4", (NOTES, HIDDEN)),
    ("renewal", "f4", (NOTES, 2 * HIDDEN)),
    ("kept", "f4", (NOTES, HIDDEN)),
    ("rumours", "f4", (NOTES, WIDE)),
    ("heard", "f4", (NOTES, len(NOTE_TAPS) * RUMOUR)),
    ("outlook", "f4", (NOTES, HIDDEN)),
    ("verdict", "f4", (NOTES, VERDICT)),
    ("scores", "f4", (NOTES, WIDE)),
    *((name, "f4", HIDDEN) for name in ("mean", "moment", "bias")),
)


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
def _sigmoid(x: Vector) -> Vector:
    """By a Padé approximant of tanh, which is within 1e-4 of it up to 5."""
    x = min(lanes.fill(4.97), max(lanes.fill(-4.97), x * lanes.fill(0.5)))
    s = x * x
    over = lanes.fill(135135) + s * (lanes.fill(17325) + s * (lanes.fill(378) + s))
    under = lanes.fill(135135) + s * (
        lanes.fill(62370) + s * (lanes.fill(3150) + s * lanes.fill(28))
    )
    return (x * over / under + lanes.fill(1)) * lanes.fill(0.5)


@kernel
def _read_rows(net: Record, w: Record, figures: Samples, first: int) -> None:
    for at in range(ROWS * ROW_FIGURES // WIDE):
        centred = (lanes.load(figures, at * WIDE) - lanes.fill(CENTRE)) * lanes.fill(GAIN)
        lanes.store(net.centred, ROW_FIGURES + at * WIDE, centred)
    for row in range(ROWS):
        dense.copy(net.rows[row], w.row_bias[first - ROWS_BELOW + row])
    for tap in range(3):
        dense.add_products(net.rows, net.centred, w.row[tap], 0, ROWS, tap)
    dense.rectify(net.rows, 0, ROWS * ROW)
    _clear(net.partials, MARGIN * PARTIAL, (MARGIN + ROWS) * PARTIAL)
    dense.add_products(net.partials, net.rows, w.partial, MARGIN, MARGIN + ROWS, -MARGIN)


@kernel
def _gather_evidence(net: Record, w: Record, level: float, first: int) -> None:
    _average(net.mean, net.rows)
    for n in range(HIDDEN):
        net.moment[n], net.bias[n] = w.moment_bias[n] + level * w.moment_from_level[n], 0
    dense.add_product(net.moment, net.mean, w.moment)
    for n in range(HIDDEN):
        net.moment[n] = max(0, net.moment[n])
    dense.add_product(net.bias, net.moment, w.evidence_from_moment)
    for note in range(NOTES):
        for n in range(HIDDEN):
            net.evidence[note, n] = net.bias[n] + w.evidence_bias[first + note, n]
    for n, tap in enumerate(PARTIAL_TAPS):
        shift = MARGIN + ROWS_BELOW + tap
        dense.add_products(net.evidence, net.partials, w.evidence[n], 0, NOTES, shift)
    dense.rectify(net.evidence, 0, NOTES * HIDDEN)


@kernel
def _remember(net: Record, w: Record) -> None:
    dense.fill_rows(net.renewal, w.renew_bias, 0, NOTES)
    dense.add_products(net.renewal, net.evidence, w.renew, 0, NOTES, 0)
    dense.add_products(net.renewal, net.outlook, w.renew_from_outlook, 0, NOTES, 0)
    for note in range(NOTES):
        for column in range(HIDDEN // WIDE):
            at, to = 2 * note * HIDDEN + column * WIDE, note * HIDDEN + column * WIDE
            share, kept = _sigmoid(lanes.load(net.renewal, at)), lanes.load(net.kept, to)
            offer = max(lanes.load(net.renewal, at + HIDDEN), lanes.fill(1e-12))  # never denormal
            lanes.store(net.kept, to, kept + share * (offer - kept))


@kernel
def _confer(net: Record, w: Record) -> None:
    _clear(net.rumours, 0, NOTES * WIDE)
    dense.add_products(net.rumours, net.kept, w.rumour, 0, NOTES, 0)
    for n, tap in enumerate(NOTE_TAPS):
        for note in range(max(0, -tap), min(NOTES, NOTES - tap)):
            for part in range(RUMOUR // QUAD):
                rumour = lanes.load_quad(net.rumours, (note + tap) * WIDE + part * QUAD)
                lanes.store(net.heard, (note * len(NOTE_TAPS) + n) * RUMOUR + part * QUAD, rumour)
    _average(net.mean, net.kept)
    dense.copy(net.bias, w.outlook_bias)
    dense.add_product(net.bias, net.mean, w.outlook_from_all)
    dense.fill_rows(net.outlook, net.bias, 0, NOTES)
    dense.add_products(net.outlook, net.kept, w.outlook, 0, NOTES, 0)
    dense.add_products(net.outlook, net.heard, w.outlook_from_rumours, 0, NOTES, 0)
    for at in range(NOTES * HIDDEN // WIDE):
        outlook = max(lanes.load(net.outlook, at * WIDE), lanes.fill(0))
        lanes.store(net.outlook, at * WIDE, min(outlook, lanes.fill(LARGEST_OUTLOOK)))


@kernel
def _conclude(net: Record, w: Record) -> None:
    dense.fill_rows(net.verdict, w.verdict_bias, 0, NOTES)
    dense.add_products(net.verdict, net.outlook, w.verdict, 0, NOTES, 0)
    dense.rectify(net.verdict, 0, NOTES * VERDICT)
    dense.fill_rows(net.scores, w.scores_bias, 0, NOTES)
    dense.add_products(net.scores, net.verdict, w.scores, 0, NOTES, 0)


@spliced
@kernel
def weigh(net: Record, weights: Record, heard: Record, first: int) -> None:
    """Fill `net.scores` from the bank's frame, for NOTES notes from `first`."""
    _read_rows(net, weights, heard.figures, first)
    _gather_evidence(net, weights, bank.level(heard), first)
    _remember(net, weights)
    _confer(net, weights)
    _conclude(net, weights)


@kernel
def forget(net: Record) -> None:
    _clear(net.kept, 0, NOTES * HIDDEN)
    _clear(net.outlook, 0, NOTES * HIDDEN)
