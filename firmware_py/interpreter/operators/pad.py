"""PAD, PADV2 and FILL, and the padding that other operators need."""

from array import array

from ..errors import require
from ..node import Node, Plan, after
from ..runtime import const
from ..tensor import Tensor, product
from .strides import copy, strides

_PADDINGS = const(1)
_PAD_VALUE = const(2)
_FILL_VALUE = const(1)


def grown(shape: "tuple[int, ...]", margins: "tuple[int, ...]") -> "tuple[int, ...]":
    """The shape with its margins, of which each axis has two: before and behind."""
    require(min(margins) >= 0, "its padding is negative")
    return tuple(n + margins[2 * axis] + margins[2 * axis + 1] for axis, n in enumerate(shape))


def _surround(plan: Plan, source: Tensor, margins: tuple, value: object, target: tuple) -> None:
    shape = grown(source.shape, margins)
    steps = strides(shape)
    copy(plan, value, target, [(product(shape), 0, 1)])
    inside = after(target, sum(margins[2 * axis] * step for axis, step in enumerate(steps)))
    copy(plan, source.place, inside, list(zip(source.shape, strides(source.shape), steps)))


def padded(plan: Plan, source: Tensor, margins: "tuple[int, ...]", value: int) -> tuple:
    """The place of a padded copy, which spares the kernels every test for an edge."""
    size = product(grown(source.shape, margins))
    require(size <= 1 << 23, "its padding is oversized")
    target = plan.region(size)
    _surround(plan, source, margins, array("b", [value]), target)
    return target


def pad(node: Node) -> None:
    source = node.source()
    require(source.shape, "its input has no axis to pad")
    margins = node.integers(_PADDINGS, 2 * len(source.shape))
    target = node.target(grown(source.shape, margins))
    zero = array("b", [target.quantisation()[1]])
    value = node.source(_PAD_VALUE).place if node.has(_PAD_VALUE) else zero
    _surround(node.plan, source, margins, value, target.place)


def fill(node: Node) -> None:
    value = node.source(_FILL_VALUE)
    require(node.outputs, "its output 0 is missing")
    target = node.result(node.plan.tensor(node.outputs[0]).size)
    copy(node.plan, value.place, target.place, [(target.size, 0, 1)])
