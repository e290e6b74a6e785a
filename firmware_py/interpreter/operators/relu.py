"""RELU, RELU6 and LEAKY_RELU, where the converter could not fuse them into a layer."""

from .. import multipliers as real
from ..errors import require
from ..node import Node
from ..runtime import const
from .tables import scaled, tabulate

_LEAKY_OPTIONS = const(75)
_ALPHA = const(0)
_RELU6 = const(3)  # As a fused activation.
_INFINITY = const(0x7F800000)  # As a float32.


def _rectify(node: Node, alpha: "int | None") -> None:
    """Add a ReLU, or a leaky one if `alpha` gives the bits of its slope below 0."""
    source = node.source()
    target = node.target(source.shape)
    bits, zero = target.quantisation()
    given, wanted = real.number(source.quantisation()[0]), real.number(bits)
    above = real.fixed(real.divide(given, wanted, 24))
    if alpha is None:
        tabulate(node, source, target, lambda value: zero + max(scaled(value, above), 0))
        return
    require(alpha < _INFINITY, "its alpha must be a number that is not negative")
    below = real.fixed(real.divide(real.single(real.times(given, real.number(alpha))), wanted, 24))
    tabulate(
        node, source, target, lambda value: zero + scaled(value, below if value < 0 else above)
    )


def relu(node: Node) -> None:
    _rectify(node, None)


def leaky_relu(node: Node) -> None:
    _rectify(node, node.options(_LEAKY_OPTIONS)(_ALPHA, "<I"))


def relu6(node: Node) -> None:
    """As in TensorFlow Lite Micro, the result stays on the input's scale."""
    source = node.source()
    scale, zero = source.quantisation()
    low, high = real.bounds(_RELU6, scale, zero)
    tabulate(node, source, node.target(source.shape), lambda v: min(max(v + zero, low), high))
