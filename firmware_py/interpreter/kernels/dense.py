"""How a dense layer or a convolution lies in memory.

For each of `rows` by `columns` windows, the kernel gathers `inputs` values, less their zero point,
into a vector. They lie in runs of `run_length`. A dense layer's window is one run.

The block is FIELDS; each run's offset in a window; from `records`, four chained biases and four
scales for each four units; and from `vector`, the vector.

The weights are four rows at a time, interleaved, so that one 32-bit load fetches a column of all
four. Each byte is a weight plus 128. Columns are padded to an even count. `interleave` makes them.
"""

from array import array

from ..runtime import const
from .words import block_of, bound_words, chained, even, noise, scale_words, spread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

FIELDS = """rows columns row_step column_step inputs run_length units input_zero
low high output_zero records vector sums*4"""
INTERLEAVE_FIELDS = "lines line_length first line_step"
ANSWER = b"\xd6\xe7\x9c\xdd\x78\xbf\xe1\x9c\xf7\x78\x2b\x0e\xee\xc3\x9c\xc6\x5b\xdb\x45\x9c"

_BODY = const(17)
_RECORD = const(20)


def block_bytes(units: int, inputs: int) -> int:
    return 4 * (_BODY + (units + 3) // 4 * _RECORD + inputs)


def weight_bytes(units: int, inputs: int) -> int:
    return (units + 3) // 4 * 4 * even(inputs)


def pack(
    walk: tuple, runs: list, run_length: int, ends: tuple, biases: tuple, scales: list
) -> array:
    """The block. `walk` is its first four fields; `ends` is both zero points and the bounds."""
    units, inputs = len(biases), len(runs) * run_length
    records = _BODY + len(runs)
    words = list(walk) + [inputs, run_length, units, ends[0]] + bound_words(*ends[1:])
    words += [records, records + (units + 3) // 4 * _RECORD, 0, 0, 0, 0] + runs
    for first in range(0, units, 4):
        words += chained(list((biases[first : first + 4] + (0, 0, 0))[:4]))
        for unit in range(first, first + 4):
            words += scale_words(scales[min(unit, units - 1)])
    return block_of(words, even(inputs))


def pack_weights(
    kernels: "Any", read: "Callable[[int, int], bytes]", units: int, inputs: int
) -> bytearray:
    weights = bytearray(weight_bytes(units, inputs))
    for first in range(0, units, 4):
        rows = range(first, min(first + 4, units))
        spread(kernels, read, rows, inputs, (weights, first * even(inputs), 1))
    return weights


def trial(kernels: "Any") -> bytes:
    """Four windows of three runs, with zero points, both shifts and saturation."""
    scales = [(1234567891 + 99999999 * unit, -7 - unit % 2) for unit in range(4)] + [(1 << 30, 1)]
    block = pack((2, 2, 9, 1), [0, 4, 8], 3, (5, -3, -100, 120), (-900, 7000, 0, 1234, -5), scales)
    target = array("b", bytes(20))
    kernels.dense(block, pack_weights(kernels, noise, 5, 9), array("b", noise(40, 21)), target)
    return bytes(target)
