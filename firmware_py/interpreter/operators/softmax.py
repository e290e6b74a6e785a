"""SOFTMAX."""

from .. import multipliers as real
from ..errors import require
from ..kernels import softmax as layout
from ..node import Node
from ..runtime import const

_OPTIONS = const(9)
_BETA = const(0)
# The bits of two float32s.
_ONE_256TH = const(0x3B800000)
_INFINITY = const(0x7F800000)


def softmax(node: Node) -> None:
    source = node.source()
    source.check(source.shape, "has the wrong shape")
    target = node.target(source.shape)
    target.check(target.quantisation() == (_ONE_256TH, -128), "needs scale 1/256, zero point -128")
    depth = source.shape[-1]
    require(depth < 4096, "a sum of over 4095 classes would overflow")
    beta = node.options(_OPTIONS)(_BETA, "<I")
    require(beta < _INFINITY, "its beta must be a positive number")
    mantissa, exponent = real.times(real.number(beta), real.number(source.quantisation()[0]))
    # From 16 up, only the peak counts, so the exact value no longer matters.
    gain = (mantissa, exponent + 26) if real.floor((mantissa, exponent)) < 16 else (1, 30)
    multiplier, shift = real.fixed(gain, 31)
    require(shift > 0, "its beta times its input scale is too small")
    table = node.plan.lazy(1024, lambda: layout.exponentials(multiplier, shift))
    block = layout.pack(source.size // depth, depth)
    node.plan.step("softmax", "softmax", block, table, source.place, target.place)
