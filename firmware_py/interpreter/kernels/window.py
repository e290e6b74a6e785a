"""How a pool, a reduction or a depthwise convolution lies in memory.

For each of `rows` by `columns` windows and each of `depth` channels, the kernel visits `tap_rows`
by `tap_columns` values. The block is FIELDS and then records of a bias and a scale.

    maximum    no records, no weights, and an output zero point of 0
    average    the weights are a word for each window: how many values it holds
    total      one record for all channels
    depthwise  `repeats` outputs for each channel, each with a record and its taps' int8 weights
"""

from array import array

from ..runtime import const
from .words import bound_words, noise, scale_words, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FIELDS = """rows columns row_step column_step tap_rows tap_columns tap_row_step tap_column_step
depth repeats low high output_zero sum"""
ANSWER = (
    b"\x5f\x6e\x57\x6e\x00\x00\x00\x00\x0c\xf3\xed\xec\x00\x00\x00\x00\xdf\xd9\xd9\xd9"
    b"\x00\x00\x00\x00\x6e\x88\x0d\xf0\x67\x88\x11\xf9"
)

_BODY = const(14)
_RECORD = const(5)


def block_bytes(records: int) -> int:
    return 4 * (_BODY + _RECORD * records)


def _longer_inside(grid: tuple) -> "list[int]":
    """The same grid, with a single column turned into a single row, which is faster."""
    rows, columns, row_step, column_step = grid
    return [1, rows, column_step, row_step] if columns == 1 else list(grid)


def pack(
    walk: tuple,
    taps: tuple,
    depth: int,
    ends: tuple,
    records: "list | tuple" = (),
    repeats: int = 1,
) -> array:
    """The block. `walk` and `taps` are four fields each; `ends` is the zero point and bounds."""
    words = _longer_inside(walk) + _longer_inside(taps) + [depth, repeats]
    words += bound_words(*ends) + [0]
    for bias, scale in records:
        words += [wrap(bias)] + scale_words(scale)
    return array("i", words)


def trial(kernels: "Any") -> bytes:
    records = [(700 * at - 999, (1234567891 + 99999999 * at, -4 - 2 * at)) for at in range(4)]
    block = pack((2, 1, 6, 2), (2, 3, 8, 2), 2, (0, -120, 110), records, 2)
    source, found = array("b", noise(40, 20)), b""
    for kernel, weights in (
        (kernels.maximum, None),
        (kernels.average, array("i", (6, 4))),
        (kernels.total, None),
        (kernels.depthwise, array("b", noise(9, 24))),
    ):
        target = array("b", bytes(8))
        kernel(block, weights, source, target)
        found += bytes(target)
    return found
