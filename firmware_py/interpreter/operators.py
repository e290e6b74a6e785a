"""Checks each operator of a model and turns it into steps for the kernels.

Native kernels check nothing, so every size that they will rely on is checked here.
"""

from array import array

from . import multipliers as real
from .flatbuffer import Table
from .layout import pack_dense, pack_lstm
from .selection import choose
from .tensor import INT8, INT16, INT32, Tensor, require, to_float


class Node:
    """One operator. `data` is the buffer of its first input, and steps are added to `steps`."""

    def __init__(self, model: Table, graph: Table, table: Table, buffers: dict) -> None:
        self.model, self.graph, self.table, self.buffers = model, graph, table, buffers
        self.inputs = table.values(1)
        outputs = table.values(2)
        require(self.inputs and len(outputs) == 1, "it needs an input and exactly one output")
        self.data: array = buffers.get(self.inputs[0], ())
        require(self.data, "its input is not the model's input or an earlier result")
        self.source = Tensor(model, graph, self.inputs[0], INT8, len(self.data))
        self.target = Tensor(model, graph, outputs[0], INT8, len(self.data))
        self.claim(self.target)
        self.steps: list[tuple] = []

    def claim(self, tensor: Tensor) -> None:
        tensor.check(tensor.index not in self.buffers, "is written twice")
        self.buffers[tensor.index] = ()

    def has(self, index: int) -> bool:
        return index < len(self.inputs) and self.inputs[index] >= 0

    def tensor(self, index: int, kind: int = INT8) -> Tensor:
        require(self.has(index), "its input %d is missing" % index)
        return Tensor(self.model, self.graph, self.inputs[index], kind)

    def option(self, kind: int, slot: int, code: str = "<i") -> int:
        """A field of the operator's options, if those are of this kind, or else 0."""
        options = self.table.table(4)
        require(not options or self.table.value(3, "<B") in (0, kind), "its options are corrupt")
        return options.value(slot, code) if options and self.table.value(3, "<B") else 0

    def output(self) -> array:
        buffer = self.buffers[self.target.index] = array("b", bytes(self.target.size))
        return buffer


def _multiplier(source: int, weights: int, target: "tuple[int, int]") -> "tuple[int, int]":
    """For weights with one scale, TFLM rounds the product to a float before it divides."""
    product = real.single(real.times(real.number(source), real.number(weights)))
    return real.fixed(real.divide(product, target))


def _cell_range(node: Node, scale: "tuple[int, int]") -> "tuple[int, int]":
    clip = node.option(71, 1, "<I")
    require(clip & 0x7FFFFFFF <= 0x7F800000, "its cell clip is not a number")
    if not to_float(clip) > 0:
        return -32768, 32767
    limit = min(real.floor(real.divide(real.number(clip), scale)), 32767)
    return -limit, limit


def lstm(node: Node, kernels: "str | None") -> None:
    require(len(node.inputs) == 24, "it needs 24 inputs")
    require(
        node.has(1) and not any(node.has(at) for at in (9, 10, 11, 16, 17, 20, 21, 22, 23)),
        "peepholes, projection, layer normalisation and coupled gates are unsupported",
    )
    require(node.option(71, 0, "<B") == 4, "its activation must be tanh")
    source, hidden, cell = node.source, node.tensor(18), node.tensor(19, INT16)
    source.check(len(source.shape) == 3, "needs 3 dimensions")
    hidden.check(len(hidden.shape) == 2, "needs 2 dimensions")
    time_major = node.option(71, 3, "<B")
    batches, steps, inputs = source.shape
    if time_major:
        batches, steps = steps, batches
    units = hidden.shape[1]
    node.target.check(node.target.shape == source.shape[:2] + (units,), "has the wrong shape")
    for state in (hidden, cell):
        state.check(state.variable and state.size == batches * units, "is not a fitting state")
        node.claim(state)

    source_scale, source_zero = source.quantisation()
    hidden_scale, hidden_zero = hidden.quantisation()
    cell_scale = real.number(cell.quantisation()[0])
    # The nearest power of two: 0xB504F3 is the mantissa of the square root of 2.
    power = cell_scale[1] + 23 + (cell_scale[0] > 0xB504F3)
    cell.check(-30 <= power <= 2, "needs a scale from 2**-30 to 4")
    matrices = [node.tensor(1 + at).matrix(units, units if at > 3 else inputs) for at in range(8)]
    scales = []
    for scale, matrix in zip([source_scale] * 4 + [hidden_scale] * 4, matrices):
        matrix.check(len(matrix.scales) == 1, "needs one scale, not one for each channel")
        scales.append(_multiplier(scale, matrix.scales[0], (1, -12)))
    for output in (cell_scale, real.number(hidden_scale)):
        scales.append(real.fixed(real.divide((1, -30), output)))

    apart, along = (1, batches) if time_major else (steps, 1)
    header = (steps, inputs, units, along * inputs, along * units, source_zero, hidden_zero)
    biases = [node.tensor(12 + gate, INT32).integers(units) for gate in range(4)]
    packed = pack_lstm(header + _cell_range(node, cell_scale), power, scales, biases, matrices)
    kernel = choose(kernels)[1].lstm
    data, result = memoryview(node.data), memoryview(node.output())
    for at in range(0, batches * apart, apart):
        node.steps.append(("lstm", kernel) + packed + (data[at * inputs :], result[at * units :]))


def _activation_range(activation: int, scale: int, zero: int) -> "tuple[int, int]":
    require(activation <= 3, "its activation must be none, ReLU, ReLU6 or ReLU from -1 to 1")
    limit = real.nearest(real.divide((6 if activation == 3 else 1, 0), real.number(scale), 24))
    low = (-128, zero, max(zero - limit, -128), zero)[activation]
    return low, min(zero + limit, 127) if activation > 1 else 127


def dense(node: Node, kernels: "str | None") -> None:
    require(not node.option(8, 1, "<B"), "shuffled weights are unsupported")
    matrix, target = node.tensor(1), node.target
    matrix.check(len(matrix.shape) == 2, "needs 2 dimensions")
    units, inputs = matrix.shape
    matrix.matrix(units, inputs)
    rows = target.size // units
    target.check(
        target.shape[-1:] == (units,) and node.source.size == rows * inputs, "has the wrong shape"
    )
    source_scale, source_zero = node.source.quantisation()
    scale, zero = target.quantisation()
    bias = node.tensor(2, INT32) if node.has(2) else None

    if len(matrix.scales) == 1:
        scales = [_multiplier(source_scale, matrix.scales[0], real.number(scale))] * units
        if bias:
            gap = to_float(source_scale) * to_float(matrix.scales[0])
            gap -= to_float(bias.scales[0]) if bias.scales else 0
            bias.check(abs(gap) <= 0.02 * to_float(scale), "is not on the scale of the products")
    else:
        matrix.check(len(matrix.scales) == units and not matrix.axis, "needs a scale for each row")
        products = [real.times(real.number(source_scale), real.number(s)) for s in matrix.scales]
        scales = [real.fixed(real.divide(product, real.number(scale))) for product in products]

    header = (rows, inputs, units, inputs, units, source_zero, zero)
    bounds = _activation_range(node.option(8, 0, "<B"), scale, zero)
    biases = bias.integers(units) if bias else (0,) * units
    packed = pack_dense(header + bounds, scales, biases, matrix)
    kernel = choose(kernels)[1].dense
    node.steps.append(("dense", kernel) + packed + (node.data, node.output()))


def softmax(node: Node, kernels: "str | None") -> None:
    from .softmax import exponentials

    source, target = node.source, node.target
    target.check(source.shape and target.shape == source.shape, "has the wrong shape")
    target.check(target.quantisation() == (0x3B800000, -128), "needs scale 1/256, zero point -128")
    depth = source.shape[-1]
    require(depth < 4096, "a sum of over 4095 classes would overflow")
    beta = node.option(9, 0, "<I")
    require(beta < 0x7F800000, "its beta must be a positive number")
    mantissa, exponent = real.times(real.number(beta), real.number(source.quantisation()[0]))
    # From 16 up, only the peak counts, so the exact value no longer matters.
    gain = (mantissa, exponent + 26) if real.floor((mantissa, exponent)) < 16 else (1, 30)
    multiplier, shift = real.fixed(gain, 31)
    require(shift > 0, "its beta times its input scale is too small")
    packed = array("i", (source.size // depth, depth, 0, 0)), exponentials(multiplier, shift)
    kernel = choose(kernels, "_softmax")[1].softmax
    node.steps.append(("softmax", kernel) + packed + (node.data, node.output()))


def reshape(node: Node, kernels: "str | None") -> None:
    node.target.check(node.target.size == node.source.size, "has the wrong shape")
    node.buffers[node.target.index] = node.data


def _bound(index: int, length: int, stride: int) -> int:
    backward = stride < 0
    return min(max(index + length if index < 0 else index, -backward), length - backward)


def strided_slice(node: Node, kernels: "str | None") -> None:
    lengths = node.source.shape
    no_begin, no_end, ellipsis, new_axis, shrink = (node.option(32, slot) for slot in range(5))
    require(
        not (ellipsis or new_axis or node.option(32, 5, "<B")),
        "an ellipsis, a new axis and an end given as an offset are unsupported",
    )
    begins, ends, strides = (node.tensor(at, INT32).integers(len(lengths)) for at in (1, 2, 3))
    shape, spans = [], []
    for axis, length in enumerate(lengths):
        stride = strides[axis]
        require(stride, "it has a stride of 0")
        begin, end = (0, length) if stride > 0 else (length - 1, -1)
        if not no_begin >> axis & 1:
            begin = _bound(begins[axis], length, stride)
        if not no_end >> axis & 1:
            end = _bound(ends[axis], length, stride)
        if shrink >> axis & 1:
            require(stride > 0 and begin < length, "it picks an index that is out of range")
            end = begin + 1
        # A stride beyond the axis picks one item, as the axis's length would.
        spans.append(range(begin, end, min(max(stride, -length), length)))
        if not shrink >> axis & 1:
            shape.append(len(spans[-1]))
    node.target.check(node.target.shape == tuple(shape), "has the wrong shape")

    picks = [0]
    for length, span in zip(lengths, spans):
        picks = [pick * length + index for pick in picks for index in span]
    first = picks[0]
    in_order = all(pick == first + index for index, pick in enumerate(picks))
    if in_order:
        node.buffers[node.target.index] = memoryview(node.data)[first : first + len(picks)]
    else:
        copy(node.steps, picks, node.data, node.output())


def copy(steps: list, picks: "list[int] | range", source: array, target: array) -> None:
    from .gather import gather

    steps.append(("gather", gather, array("i", picks), None, source, target))
