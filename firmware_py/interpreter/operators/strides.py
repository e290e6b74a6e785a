"""Moving values about. An axis is its length, then how far one index moves in each tensor."""

from ..errors import require
from ..node import Node, Plan, after
from ..tensor import Tensor, product


def strides(shape: "tuple[int, ...] | list[int]") -> "list[int]":
    return [product(shape[axis + 1 :]) for axis in range(len(shape))]


def axis_of(axis: int, count: int) -> int:
    """An axis that may be counted from the end."""
    require(-count <= axis < count, "it names an axis that is not there")
    return axis % count


def merge(axes: list) -> list:
    """The same walk in as few axes as can be, outermost first."""
    merged: list = []
    for axis in axes:
        if axis[0] > 1:
            if merged and merged[-1][1:] == tuple(axis[0] * step for step in axis[1:]):
                axis = (merged.pop()[0] * axis[0],) + axis[1:]
            merged.append(axis)
    return merged or [(1,) * len(axes[0])]


def copy(plan: Plan, source: object, target: tuple, axes: list, start: int = 0) -> None:
    """Add a step that copies along axes of (length, source step, target step).

    It reads from `start` in the source, since a step may be negative.
    """
    from ..kernels.elementwise import pack

    walk = [(length, step, 0, target_step) for length, step, target_step in merge(axes)]
    plan.step("elementwise", "gather", pack(walk, start), None, source, target)


def pick(node: Node, source: tuple, start: int, axes: list, slot: int = 0) -> Tensor:
    """An output that takes from `start` along axes of (length, step). One run is a view."""
    lengths = [length for length, _ in axes]
    walk = merge([(1, 1, 1)] + [axis + (step,) for axis, step in zip(axes, strides(lengths))])
    size = product(lengths)
    require(size, "its result is empty")
    if walk == [(size, 1, 1)]:
        return node.result(size, slot=slot, place=after(source, start))
    target = node.result(size, slot=slot)
    copy(node.plan, source, target.place, walk, start)
    return target
