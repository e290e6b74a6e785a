"""SPLIT, SPLIT_V, UNPACK and SLICE."""

from ..errors import require
from ..node import Node
from ..runtime import const
from ..tensor import Tensor
from .strides import axis_of, pick, strides

_SPLIT_AXIS = const(0)
_SPLIT_SOURCE = const(1)
_SPLIT_V_LENGTHS = const(1)
_SPLIT_V_AXIS = const(2)
_SLICE_BEGINS = const(1)
_SLICE_LENGTHS = const(2)
_UNPACK_OPTIONS = const(64)
_UNPACK_AXIS = const(1)


def _cut(node: Node, source: Tensor, axis: int, lengths: "list[int]", keep: bool = True) -> None:
    """One output for each length. Without `keep`, they lose the axis."""
    require(
        lengths and min(lengths) > 0 and sum(lengths) == source.shape[axis],
        "its parts do not add up to its input",
    )
    steps, start = strides(source.shape), 0
    before, behind = source.shape[:axis], source.shape[axis + 1 :]
    for slot, length in enumerate(lengths):
        shape = before + (length,) + behind
        part = pick(node, source.place, start, list(zip(shape, steps)), slot)
        part.expect_shape(shape if keep else before + behind)
        start += length * steps[axis]


def split(node: Node) -> None:
    source = node.source(_SPLIT_SOURCE)
    axis = axis_of(node.integers(_SPLIT_AXIS, 1)[0], len(source.shape))
    _cut(node, source, axis, [source.shape[axis] // len(node.outputs) for _ in node.outputs])


def split_unevenly(node: Node) -> None:
    source = node.source()
    axis = axis_of(node.integers(_SPLIT_V_AXIS, 1)[0], len(source.shape))
    lengths = node.integers(_SPLIT_V_LENGTHS)
    rest = source.shape[axis] - sum(lengths) - 1
    _cut(node, source, axis, [rest if length == -1 else length for length in lengths])


def unpack(node: Node) -> None:
    source = node.source()
    axis = axis_of(node.options(_UNPACK_OPTIONS)(_UNPACK_AXIS), len(source.shape))
    _cut(node, source, axis, [1] * len(node.outputs), False)


def plain_slice(node: Node) -> None:
    source = node.source()
    begins, lengths = (node.integers(s, len(source.shape)) for s in (_SLICE_BEGINS, _SLICE_LENGTHS))
    start, axes = 0, []
    for whole, step, begin, length in zip(source.shape, strides(source.shape), begins, lengths):
        length = whole - begin if length == -1 else length
        require(0 <= begin < begin + length <= whole, "it reaches outside its input")
        start += begin * step
        axes.append((length, step))
    pick(node, source.place, start, axes).expect_shape(tuple(length for length, _ in axes))
