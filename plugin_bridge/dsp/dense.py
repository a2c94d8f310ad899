"""Matrix products, for small networks and transforms. Output widths are multiples of 16."""

from plugin_bridge.dsp import lanes
from plugin_bridge.dsp.kernel import any_shape, kernel
from plugin_bridge.dsp.lanes import WIDE, Vector
from plugin_bridge.dsp.records import Samples

ROW_BLOCK = 6  # sums in flight: as many as AVX2's registers hold


@any_shape
@kernel
def add_product(out: Samples, vector: Samples, weights: Samples) -> None:
    """out += vector @ weights."""
    inputs, outputs = weights.shape
    for block in range(outputs // (4 * WIDE)):  # four sums hide each other's latency
        to = block * 4 * WIDE
        s0, s1 = lanes.load(out, to), lanes.load(out, to + WIDE)
        s2, s3 = lanes.load(out, to + 2 * WIDE), lanes.load(out, to + 3 * WIDE)
        for i in range(inputs):
            value, at = lanes.load_one_repeated(vector, i), i * outputs + to
            s0 += value * lanes.load(weights, at)
            s1 += value * lanes.load(weights, at + WIDE)
            s2 += value * lanes.load(weights, at + 2 * WIDE)
            s3 += value * lanes.load(weights, at + 3 * WIDE)
        lanes.store(out, to, s0)
        lanes.store(out, to + WIDE, s1)
        lanes.store(out, to + 2 * WIDE, s2)
        lanes.store(out, to + 3 * WIDE, s3)
    for column in range(outputs // (4 * WIDE) * 4, outputs // WIDE):
        total = lanes.load(out, column * WIDE)
        for i in range(inputs):
            weight = lanes.load(weights, i * outputs + column * WIDE)
            total += lanes.load_one_repeated(vector, i) * weight
        lanes.store(out, column * WIDE, total)


@any_shape
@kernel
def add_products(
    out: Samples, source: Samples, weights: Samples, first: int, stop: int, shift: int
) -> None:
    """out[row] += source[row + shift] @ weights, from `first` to `stop` rounded up to a block."""
    inputs, outputs = weights.shape
    for block in range((stop - first + ROW_BLOCK - 1) // ROW_BLOCK):
        row = first + block * ROW_BLOCK
        for column in range(outputs // WIDE):
            to = row * outputs + column * WIDE
            s0, s1 = lanes.load(out, to), lanes.load(out, to + outputs)
            s2, s3 = lanes.load(out, to + 2 * outputs), lanes.load(out, to + 3 * outputs)
            s4, s5 = lanes.load(out, to + 4 * outputs), lanes.load(out, to + 5 * outputs)
            for i in range(inputs):
                weight = lanes.load(weights, i * outputs + column * WIDE)
                at = (row + shift) * inputs + i
                s0 += lanes.load_one_repeated(source, at) * weight
                s1 += lanes.load_one_repeated(source, at + inputs) * weight
                s2 += lanes.load_one_repeated(source, at + 2 * inputs) * weight
                s3 += lanes.load_one_repeated(source, at + 3 * inputs) * weight
                s4 += lanes.load_one_repeated(source, at + 4 * inputs) * weight
                s5 += lanes.load_one_repeated(source, at + 5 * inputs) * weight
            lanes.store(out, to, s0)
            lanes.store(out, to + outputs, s1)
            lanes.store(out, to + 2 * outputs, s2)
            lanes.store(out, to + 3 * outputs, s3)
            lanes.store(out, to + 4 * outputs, s4)
            lanes.store(out, to + 5 * outputs, s5)


@any_shape
@kernel
def copy(out: Samples, source: Samples) -> None:
    for column in range(len(out) // WIDE):
        lanes.store(out, column * WIDE, lanes.load(source, column * WIDE))


@any_shape
@kernel
def layer(out: Samples, vector: Samples, weights: Samples, bias: Samples) -> None:
    """out = vector @ weights + bias."""
    copy(out, bias)
    add_product(out, vector, weights)


@any_shape
@kernel
def fill_rows(out: Samples, row_values: Samples, first: int, stop: int) -> None:
    for row in range(first, stop):
        copy(out[row], row_values)


@any_shape
@kernel
def rectify(values: Samples, first: int, stop: int) -> None:
    """Zero what is negative, between two flat indices."""
    for at in range(first // WIDE, stop // WIDE):
        lanes.store(values, at * WIDE, max(lanes.load(values, at * WIDE), lanes.fill(0)))


@kernel
def tanh(x: Vector) -> Vector:
    """By a Padé approximant, which is within 1e-4 of it up to 5."""
    x = min(lanes.fill(4.97), max(lanes.fill(-4.97), x))
    s = x * x
    over = lanes.fill(135135) + s * (lanes.fill(17325) + s * (lanes.fill(378) + s))
    under = lanes.fill(135135) + s * (
        lanes.fill(62370) + s * (lanes.fill(3150) + s * lanes.fill(28))
    )
    return x * over / under


@kernel
def sigmoid(x: Vector) -> Vector:
    return (tanh(x * lanes.fill(0.5)) + lanes.fill(1)) * lanes.fill(0.5)
