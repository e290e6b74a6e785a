"""MAX_POOL_2D and AVERAGE_POOL_2D."""

from array import array

from .. import multipliers as real
from ..kernels import window as layout
from ..node import Node
from ..runtime import const
from .windows import Windows

_OPTIONS = const(5)
_WIDTH = const(3)
_HEIGHT = const(4)
_ACTIVATION = const(5)


def _pool(node: Node) -> "tuple[Windows, array]":
    source, option = node.source(), node.options(_OPTIONS)
    depth = source.expect_axes(4)[-1]
    windows = Windows(node, source, option, (option(_HEIGHT), option(_WIDTH)), depth)
    windows.target.check(windows.image <= 1 << 23, "needs oversized padding")
    bounds = real.bounds(option(_ACTIVATION, "<B"), *windows.target.quantisation())
    return windows, layout.pack(windows.walk, windows.taps, depth, (0,) + bounds)


def maximum(node: Node) -> None:
    windows, block = _pool(node)
    windows.add("window", "maximum", block, None, -128)


def average(node: Node) -> None:
    windows, block = _pool(node)

    def inside(axis: int) -> "list[int]":
        """For each window along an axis, how many of its taps are not padding."""
        size, length = windows.taps[axis], windows.source.shape[1 + axis]
        before = windows.margins[2 + 2 * axis]
        starts = (at * windows.stride[axis] - before for at in range(windows.walk[axis]))
        return [min(start + size, length) - max(start, 0) for start in starts]

    def counts() -> array:
        across = inside(1)
        return array("i", (rows * columns for rows in inside(0) for columns in across))

    lazy = node.plan.lazy(4 * windows.walk[0] * windows.walk[1], counts)
    windows.add("window", "average", block, lazy, 0)
