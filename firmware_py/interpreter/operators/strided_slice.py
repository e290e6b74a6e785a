"""STRIDED_SLICE."""

from ..errors import require
from ..node import Node
from ..runtime import const
from .strides import pick, strides

_BEGINS = const(1)
_ENDS = const(2)
_STRIDES = const(3)

_OPTIONS = const(32)
_BEGIN_MASK = const(0)
_END_MASK = const(1)
_ELLIPSIS_MASK = const(2)
_NEW_AXIS_MASK = const(3)
_SHRINK_MASK = const(4)
_END_IS_OFFSET = const(5)


def _bound(index: int, length: int, stride: int) -> int:
    backward = stride < 0
    return min(max(index + length if index < 0 else index, -backward), length - backward)


def strided_slice(node: Node) -> None:
    source, option = node.source(), node.options(_OPTIONS)
    require(
        not (option(_ELLIPSIS_MASK) or option(_NEW_AXIS_MASK) or option(_END_IS_OFFSET, "<B")),
        "an ellipsis, a new axis and an end given as an offset are unsupported",
    )
    count = len(source.shape)
    begins, ends, jumps = (node.integers(slot, count) for slot in (_BEGINS, _ENDS, _STRIDES))
    start, shape, axes = 0, [], []
    for axis, step in enumerate(strides(source.shape)):
        length, stride = source.shape[axis], jumps[axis]
        require(stride, "it has a stride of 0")
        begin, end = (0, length) if stride > 0 else (length - 1, -1)
        if not option(_BEGIN_MASK) >> axis & 1:
            begin = _bound(begins[axis], length, stride)
        if not option(_END_MASK) >> axis & 1:
            end = _bound(ends[axis], length, stride)
        start += begin * step
        if option(_SHRINK_MASK) >> axis & 1:
            require(stride > 0 and begin < length, "it picks an index that is out of range")
        else:
            # A stride beyond the axis picks one item, as the axis's length would.
            stride = min(max(stride, -length), length)
            shape.append(len(range(begin, end, stride)))
            axes.append((shape[-1], stride * step))
    pick(node, source.place, start, axes).expect_shape(tuple(shape))
