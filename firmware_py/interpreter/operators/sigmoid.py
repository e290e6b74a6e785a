"""LOGISTIC and TANH."""

from math import exp, floor

from .. import multipliers as real
from ..kernels.fixed_point import exponential, high_product, reciprocal, shift_right
from ..node import Node
from ..runtime import const
from ..tensor import to_float
from .tables import tabulate

_FRACTION = const(27)  # Bits of an input in fixed point.
_FLAT = const(15)  # The result saturates from here, or from as near as a power of two allows.
# In steps of the output. Floats and fixed point each stay a hundred times nearer the true value.
_NEAR_TIE = 0.004


def _exact(value: int, is_tanh: bool) -> int:
    """In 256ths of the range, for a fixed-point input, by the reference's own arithmetic."""
    # Doubling a tanh's input is reading it with one bit less of fraction.
    decay = exponential(abs(value), _FRACTION - is_tanh)
    inverse = reciprocal((decay + (1 << 31)) >> 1)
    if is_tanh:
        return 128 + shift_right((inverse - (1 << 29)) * (4 if value > 0 else -4), 24)
    share = min(inverse << 1, 0x7FFFFFFF)
    return shift_right(share if value > 0 else 0x7FFFFFFF - share, 23)


def logistic(node: Node, is_tanh: bool = False) -> None:
    source = node.source()
    target = node.target(source.shape)
    target.check(is_tanh or target.quantisation()[1] == -128, "needs a zero point of -128")
    bits = source.quantisation()[0]
    multiplier, shift = real.fixed(real.times(real.number(bits), (1, _FRACTION)), 256)
    source.check(0 <= shift < 63, "has too extreme a scale")
    radius, slope = _FLAT << _FRACTION >> shift, to_float(bits) * (1 + is_tanh)

    def function(value: int) -> int:
        if abs(value) >= radius:
            return 127 if value > -radius else -128
        # Fixed point is slow in Python, so it settles only what lies near a tie.
        near = 256 / (1 + exp(-slope * value)) + 0.5
        if _NEAR_TIE < near % 1 < 1 - _NEAR_TIE:
            return floor(near) - 128
        return _exact(high_product(value << shift, multiplier), is_tanh) - 128

    tabulate(node, source, target, function)


def tanh(node: Node) -> None:
    logistic(node, True)
