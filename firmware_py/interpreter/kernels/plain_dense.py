"""The dense kernel in plain Python: the specification of the faster ones."""

from array import array

from ..runtime import const
from .dense import FIELDS, INTERLEAVE_FIELDS
from .fixed_point import clamp, rescale
from .plain_fields import read
from .words import even

_RECORD = const(20)
_SCALES = const(4)  # In a record.


def interleave(block: array, weights: None, source: bytes, target: bytearray) -> None:
    it = read(block, INTERLEAVE_FIELDS)
    for line in range(it.lines):
        at = it.first + line * it.line_step
        for byte in source[line * it.line_length : (line + 1) * it.line_length]:
            target[at] = byte ^ 128
            at += 4


def dot(weights: bytearray, at: int, vector: "list[int]") -> int:
    total = 0
    for value in vector:
        total += (weights[at] - 128) * value
        at += 4
    return total


def bias(block: array, record: int, row: int) -> int:
    """One of four chained biases, modulo 2**32."""
    return block[record + row] - (block[record + row + 1] << 8 if row < 3 else 0)


def dense(block: array, weights: bytearray, source: array, target: array) -> None:
    it = read(block, FIELDS)
    taps = [run + at for run in block[it.body : it.records] for at in range(it.run_length)]
    for window in range(it.rows * it.columns):
        start = window // it.columns * it.row_step + window % it.columns * it.column_step
        vector = [source[start + tap] - it.input_zero for tap in taps]
        for unit in range(it.units):
            group, row = divmod(unit, 4)
            record = it.records + _RECORD * group
            total = dot(weights, 4 * group * even(it.inputs) + row, vector)
            scale = record + _SCALES + 4 * row
            output = rescale(total + bias(block, record, row), block[scale : scale + 4])
            target[window * it.units + unit] = clamp(output, it.low, it.high) + it.output_zero
