"""MEAN, SUM and REDUCE_MAX, as one window over the axes that go."""

from .. import multipliers as real
from ..errors import require
from ..kernels import window as layout
from ..node import Node
from ..runtime import const
from ..tensor import Tensor, product
from .strides import axis_of, merge, strides

_AXES = const(1)


def _reduce(node: Node) -> "tuple[Tensor, Tensor, tuple]":
    """The input, the output, and the kernel's walk, taps and depth."""
    source = node.source()
    gone = [axis_of(axis, len(source.shape)) for axis in node.integers(_AXES)]
    axes = list(zip(source.shape, strides(source.shape)))
    kept = merge([(1, 1)] + [one for axis, one in enumerate(axes) if axis not in gone])
    taps = merge([one for axis, one in enumerate(axes) if axis in gone])
    target = node.result(product([length for length, _ in kept]))
    depth = kept.pop()[0] if kept[-1][1] == 1 else 1
    require(len(kept) <= 2 and len(taps) <= 2, "its axes alternate too often")

    def grid(found: list) -> tuple:
        (rows, row_step), (columns, column_step) = ([(1, 1)] * 2 + found)[-2:]
        return rows, columns, row_step, column_step

    return source, target, (grid(kept), grid(taps), depth)


def total(node: Node, divided: bool = False) -> None:
    source, target, (walk, taps, depth) = _reduce(node)
    (source_scale, source_zero), (scale, zero) = source.quantisation(), target.quantisation()
    multiplier, shift = real.fixed(real.divide(real.number(source_scale), real.number(scale)))
    count = source.size // target.size
    if divided:
        # TensorFlow Lite Micro divides the multiplier, and rounds it down.
        gained = min(len(bin(count)) - 3, 31 + shift)
        multiplier, shift = (multiplier << gained) // count, shift - gained
    record = -source_zero * count, (multiplier, shift)
    block = layout.pack(walk, taps, depth, (zero, -128, 127), [record])
    node.plan.step("window", "total", block, None, source.place, target.place)


def mean(node: Node) -> None:
    total(node, True)


def maximum(node: Node) -> None:
    source, target, (walk, taps, depth) = _reduce(node)
    source.check(source.quantisation() == target.quantisation(), "needs the result's scale")
    block = layout.pack(walk, taps, depth, (0, -128, 127))
    node.plan.step("window", "maximum", block, None, source.place, target.place)
