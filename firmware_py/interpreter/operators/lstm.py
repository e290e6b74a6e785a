"""UNIDIRECTIONAL_SEQUENCE_LSTM."""

from .. import multipliers as real
from ..errors import require
from ..kernels import choose
from ..kernels import lstm as layout
from ..node import Node, after
from ..runtime import const
from ..tensor import INT16, INT32, to_float

# Inputs. Weights and biases come in fours: the input, forget, cell and output gates.
_INPUT_WEIGHTS = const(1)
_RECURRENT_WEIGHTS = const(5)
_PEEPHOLES = const(9)
_BIASES = const(12)
_PROJECTION = const(16)
_HIDDEN = const(18)
_CELL = const(19)
_LAYER_NORMS = const(20)
_INPUT_COUNT = const(24)

_OPTIONS = const(71)
_ACTIVATION = const(0)
_CELL_CLIP = const(1)
_TIME_MAJOR = const(3)
_TANH = const(4)
_INFINITY = const(0x7F800000)  # As a float32.


def _cell_range(clip: int, scale: "tuple[int, int]") -> "tuple[int, int]":
    require(clip & 0x7FFFFFFF <= _INFINITY, "its cell clip is not a number")
    if not to_float(clip) > 0:
        return -32768, 32767
    limit = min(real.floor(real.divide(real.number(clip), scale)), 32767)
    return -limit, limit


def lstm(node: Node) -> None:
    plan, option = node.plan, node.options(_OPTIONS)
    require(len(node.inputs) == _INPUT_COUNT, "it needs 24 inputs")
    extras = node.inputs[_PEEPHOLES:_BIASES] + node.inputs[_PROJECTION:_HIDDEN]
    require(
        node.has(_INPUT_WEIGHTS) and max(extras + node.inputs[_LAYER_NORMS:]) < 0,
        "peepholes, projection, layer normalisation and coupled gates are unsupported",
    )
    require(option(_ACTIVATION, "<B") == _TANH, "its activation must be tanh")
    source, hidden, cell = node.source(), node.tensor(_HIDDEN), node.tensor(_CELL, INT16)
    batches, steps, inputs = source.expect_axes(3)
    time_major = option(_TIME_MAJOR, "<B")
    if time_major:
        batches, steps = steps, batches
    units = hidden.expect_axes(2)[1]
    target = node.target(source.shape[:2] + (units,))
    for state in (hidden, cell):
        state.check(state.is_variable() and state.size == batches * units, "is not a fitting state")
        node.claim(state)

    source_scale, source_zero = source.quantisation()
    hidden_scale, hidden_zero = hidden.quantisation()
    cell_scale = real.number(cell.quantisation()[0])
    power = real.nearest_power(cell_scale)
    cell.check(-30 <= power <= 2, "needs a scale from 2**-30 to 4")
    matrices, scales = [], []
    for first, columns, scale in (
        (_INPUT_WEIGHTS, inputs, source_scale),
        (_RECURRENT_WEIGHTS, units, hidden_scale),
    ):
        for slot in range(first, first + 4):
            matrix = node.constant(slot).expect_shape((units, columns))
            weights = matrix.weight_scales()
            matrix.check(len(weights) == 1, "needs one scale, not one for each channel")
            matrices.append(matrix.read)
            scales.append(real.per_tensor(scale, weights[0], (1, -12)))
    for output in (cell_scale, real.number(hidden_scale)):
        scales.append(real.fixed(real.divide((1, -30), output)))
    biases = [node.constant(_BIASES + gate, INT32).expect_shape((units,)) for gate in range(4)]
    clip = _cell_range(option(_CELL_CLIP, "<I"), cell_scale)

    apart, along = (1, batches) if time_major else (steps, 1)
    sizes = (not plan.keep_state, steps, inputs, units, along * inputs, along * units)

    def block() -> object:
        zeros = source_zero, hidden_zero
        return layout.pack(sizes, zeros, clip, power, scales, [one.integers() for one in biases])

    def make() -> bytearray:
        return layout.pack_weights(choose("dense", plan.kernels)[1], matrices, units, inputs)

    packed = plan.lazy(layout.weight_bytes(units, inputs), make)
    # The state is in the block, so each sequence of a batch has its own.
    for at in range(0, batches * apart, apart):
        lazy = plan.lazy(layout.block_bytes(units, inputs), block)
        places = after(source.place, at * inputs), after(target.place, at * units)
        plan.step("lstm", "lstm", lazy, packed, *places)
