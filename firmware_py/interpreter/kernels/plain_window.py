"""The window kernels in plain Python: the specification of the faster ones."""

from array import array

from ..runtime import const
from .fixed_point import clamp, rescale
from .plain_fields import read
from .window import FIELDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_RECORD = const(5)
_SCALE = const(1)  # In a record, after the bias.


def _grid(rows: int, columns: int, row_step: int, column_step: int) -> "list[int]":
    return [y * row_step + x * column_step for y in range(rows) for x in range(columns)]


def _each(it: "Any", source: array, target: array, result: "Callable", repeats: int = 1) -> None:
    """Store result(values, window, channel of the output) for every output."""
    taps = _grid(it.tap_rows, it.tap_columns, it.tap_row_step, it.tap_column_step)
    channels = it.depth * repeats
    for window, start in enumerate(_grid(it.rows, it.columns, it.row_step, it.column_step)):
        for channel in range(channels):
            values = [source[start + tap + channel // repeats] for tap in taps]
            output = clamp(result(values, window, channel), it.low, it.high)
            target[window * channels + channel] = output + it.output_zero


def _scaled(total: int, block: array, record: int) -> int:
    return rescale(total + block[record], block[record + _SCALE : record + _RECORD])


def maximum(block: array, weights: None, source: array, target: array) -> None:
    _each(read(block, FIELDS), source, target, lambda values, *_: max(values))


def average(block: array, weights: array, source: array, target: array) -> None:
    def result(values: "list[int]", window: int, _: int) -> int:
        size = (abs(sum(values)) + weights[window] // 2) // weights[window]
        return size if sum(values) > 0 else -size

    _each(read(block, FIELDS), source, target, result)


def total(block: array, weights: None, source: array, target: array) -> None:
    it = read(block, FIELDS)
    _each(it, source, target, lambda values, *_: _scaled(sum(values), block, it.body))


def depthwise(block: array, weights: array, source: array, target: array) -> None:
    def result(values: "list[int]", _: int, channel: int) -> int:
        first = channel * len(values)
        products = sum(weights[first + at] * value for at, value in enumerate(values))
        return _scaled(products, block, it.body + _RECORD * channel)

    it = read(block, FIELDS)
    _each(it, source, target, result, it.repeats)
