"""TRANSPOSE, and the REVERSE_V2 of a bidirectional layer."""

from ..errors import require
from ..node import Node
from ..runtime import const
from .strides import axis_of, pick, strides

_ORDER = const(1)
_REVERSED_AXES = const(1)


def transpose(node: Node) -> None:
    source = node.source()
    count, steps = len(source.shape), strides(source.shape)
    order = [axis_of(axis, count) for axis in node.integers(_ORDER, count)]
    require(len(set(order)) == count, "it names an axis twice")
    target = pick(node, source.place, 0, [(source.shape[axis], steps[axis]) for axis in order])
    target.expect_shape(tuple(source.shape[axis] for axis in order))


def reverse(node: Node) -> None:
    source = node.source()
    axes, start = list(zip(source.shape, strides(source.shape))), 0
    for axis in {axis_of(axis, len(axes)) for axis in node.integers(_REVERSED_AXES)}:
        length, step = axes[axis]
        axes[axis], start = (length, -step), start + (length - 1) * step
    pick(node, source.place, start, axes).expect_shape(source.shape)
