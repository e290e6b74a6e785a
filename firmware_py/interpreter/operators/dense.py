"""FULLY_CONNECTED, and the parts of it that convolutions share."""

from .. import multipliers as real
from ..errors import require
from ..kernels import choose
from ..kernels import dense as layout
from ..node import Node
from ..runtime import const
from ..tensor import INT32, Tensor, to_float

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..memory import Lazy

_WEIGHTS = const(1)
_BIAS = const(2)
_OPTIONS = const(8)
_ACTIVATION = const(0)
_WEIGHTS_FORMAT = const(1)


def bias_of(node: Node, units: int) -> "Tensor | None":
    if not node.has(_BIAS):
        return None
    bias = node.constant(_BIAS, INT32)
    bias.check(bias.size == units, "needs a bias for each unit")
    return bias


def channel_scales(source: int, weights: "tuple[int, ...]", target: int, units: int) -> list:
    """A multiplier for each unit, from the bits of the scales."""
    factor, divisor = real.number(source), real.number(target)
    found = [real.fixed(real.divide(real.times(factor, real.number(s)), divisor)) for s in weights]
    return found * (units // len(found))


def packed(
    node: Node, matrix: Tensor, units: int, read: "Callable[[int, int], bytes] | None" = None
) -> "Lazy":
    """Weights for the dense kernel. The steps of an unrolled layer share theirs."""
    plan, inputs = node.plan, matrix.size // units

    def make() -> bytearray:
        kernels = choose("dense", plan.kernels)[1]
        return layout.pack_weights(kernels, read or matrix.read, units, inputs)

    key = (matrix.start, units, inputs, read is None)
    return plan.lazy(layout.weight_bytes(units, inputs), make, key)


def dense(node: Node) -> None:
    option = node.options(_OPTIONS)
    require(not option(_WEIGHTS_FORMAT, "<B"), "shuffled weights are unsupported")
    source, matrix = node.source(), node.constant(_WEIGHTS)
    units, inputs = matrix.expect_axes(2)
    rows = source.size // inputs
    target = node.result(rows * units)
    target.check(
        target.shape[-1:] == (units,) and source.size == rows * inputs, "has the wrong shape"
    )
    source_scale, source_zero = source.quantisation()
    scale, zero = target.quantisation()
    bounds = real.bounds(option(_ACTIVATION, "<B"), scale, zero)
    bias = bias_of(node, units)

    def block() -> object:
        weights = matrix.weight_scales()
        if len(weights) > 1:
            scales = channel_scales(source_scale, weights, scale, units)
        else:
            scales = [real.per_tensor(source_scale, weights[0], real.number(scale))] * units
            if bias:
                gap = to_float(source_scale) * to_float(weights[0])
                gap -= to_float((bias.scales()[0] or (0,))[0])
                bias.check(abs(gap) <= 0.02 * to_float(scale), "is not on the products' scale")
        biases = bias.integers() if bias else (0,) * units
        ends = (source_zero, zero) + bounds
        return layout.pack((1, rows, 0, inputs), [0], inputs, ends, biases, scales)

    lazy = node.plan.lazy(layout.block_bytes(units, inputs), block)
    node.plan.step("dense", "dense", lazy, packed(node, matrix, units), source.place, target.place)
