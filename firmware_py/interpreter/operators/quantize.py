"""QUANTIZE and DEQUANTIZE: a model's float32 and uint8 ends, and changes of scale within it."""

from array import array

from .. import multipliers as real
from ..kernels import table as layout
from ..node import Node
from ..tensor import FLOAT32, INT8, UINT8, to_float
from .tables import scaled, tabulate


def _threshold(scale: "tuple[int, int]", steps: int) -> int:
    """The bits of the least float32 that, divided by `scale` in float32, rounds to `steps`."""
    # The quotient need only round to the half below: in 2**-26, from half a last place under it.
    half = 2 * steps - 1
    quotient = (half << 25) - (1 << len(bin(half)) - 2 >> (half == 1))
    mantissa, exponent = real.times(scale, (quotient, -26))
    last_place = max(len(bin(mantissa)) - 2 + exponent - 24, -149)
    digits = -real.floor((-mantissa, exponent - last_place))
    return min((last_place + 149 << 23) + digits, 0x7F800000)  # At most infinity.


def quantize(node: Node) -> None:
    source = node.source(0, UINT8, FLOAT32)
    target = node.result(source.size, *((INT8,) if source.kind == FLOAT32 else (INT8, UINT8)))
    bits, zero = target.quantisation()
    scale = real.number(bits)
    if source.kind == FLOAT32:
        table = node.plan.lazy(
            1024, lambda: array("i", (steps and _threshold(scale, steps) for steps in range(256)))
        )
        block = layout.pack(source.size, zero)
        node.plan.step("table", "quantise", block, table, source.place, target.place)
    else:
        ratio = real.fixed(real.divide(real.number(source.quantisation()[0]), scale))
        tabulate(node, source, target, lambda value: zero + scaled(value, ratio))


def dequantize(node: Node) -> None:
    source = node.source(0, UINT8)
    scale = to_float(source.quantisation()[0])
    # The product is exact as a double, so boards with single floats round it alike.
    tabulate(node, source, node.result(source.size, FLOAT32), lambda value: scale * value)
