"""The elementwise kernels in plain Python: the specification of the faster ones."""

from array import array

from ..runtime import const
from .elementwise import AXIS_FIELDS, FIELDS, OPERAND_FIELDS
from .fixed_point import clamp, high_product, rescale, shift_right
from .plain_fields import read

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

_AXIS = const(5)


def _walk(axes: list, source: int, other: int, target: int) -> "Iterator[tuple[int, int, int]]":
    """Each position in the source, the other operand and the target."""
    if not axes:
        yield source, other, target
        return
    axis = axes[-1]
    for _ in range(axis.length):
        yield from _walk(axes[:-1], source, other, target)
        source += axis.source_step
        other += axis.other_step
        target += axis.target_step


def _positions(block: array) -> "Iterator[tuple[int, int, int]]":
    it = read(block, FIELDS)
    axes = [read(block[at : at + _AXIS], AXIS_FIELDS) for at in range(it.walk, it.end, _AXIS)]
    return _walk(axes, it.start, 0, 0)


def gather(block: array, weights: None, source: array, target: array) -> None:
    for at, _, out in _positions(block):
        target[out] = source[at]


def _combine(block: array, other: array, source: array, target: array, how: "Callable") -> None:
    it = read(block, FIELDS)
    first, second = read(it.first, OPERAND_FIELDS), read(it.second, OPERAND_FIELDS)
    for at, other_at, out in _positions(block):
        value = how(source[at] - first.zero, first, other[other_at] - second.zero, second)
        target[out] = clamp(rescale(value, it.scale), it.low, it.high) + it.output_zero


def _term(value: int, operand: "Any") -> int:
    scaled = high_product(value << 20, operand.upper << 11 | operand.lower)
    return operand.sign * shift_right(scaled, operand.right)


def add(block: array, weights: array, source: array, target: array) -> None:
    _combine(block, weights, source, target, lambda a, one, b, two: _term(a, one) + _term(b, two))


def multiply(block: array, weights: array, source: array, target: array) -> None:
    _combine(block, weights, source, target, lambda a, _, b, __: a * b)
