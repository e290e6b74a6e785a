"""The dense kernel for the viper emitter. It follows plain_dense.py."""

# Viper supplies the pointer types, casts any buffer to one, and refuses `-> None`.
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"
import micropython
from micropython import const

from .viper_scale import rescale, short

# dense.FIELDS
_ROWS = const(0)
_COLUMNS = const(1)
_ROW_STEP = const(2)
_COLUMN_STEP = const(3)
_INPUTS = const(4)
_RUN_LENGTH = const(5)
_UNITS = const(6)
_INPUT_ZERO = const(7)
_LOW = const(8)
_HIGH = const(9)
_OUTPUT_ZERO = const(10)
_RECORDS = const(11)
_VECTOR = const(12)
_SUMS = const(13)
_BODY = const(17)

# dense.INTERLEAVE_FIELDS
_LINES = const(0)
_LINE_LENGTH = const(1)
_FIRST = const(2)
_LINE_STEP = const(3)

_RECORD = const(20)
_SCALES = const(4)  # In a record.


@micropython.viper
def interleave(block: ptr32, weights: object, source: ptr8, target: ptr8):
    at = read = 0
    for line in range(block[_LINES]):
        at = block[_FIRST] + line * block[_LINE_STEP]
        end = read + block[_LINE_LENGTH]
        while read < end:
            target[at] = source[read] ^ 128
            at += 4
            read += 1


@micropython.viper
def four(block: ptr32, weights: ptr32, first: int, vector: int, count: int, sums: int, biases: int):
    """Four interleaved rows from word `first`, times a vector, plus any biases: into `sums`."""
    # The first three locals live in registers.
    word = value = at = 0
    a = b = c = d = total = 0
    if biases:
        d = block[biases + 3]
        c = block[biases + 2] - (d << 8)
        b = block[biases + 1] - (block[biases + 2] << 8)
        a = block[biases] - (block[biases + 1] << 8)
    while at < count:
        word = weights[first + at]
        value = block[vector + at]
        a += (word & 255) * value
        b += (word >> 8 & 255) * value
        c += (word >> 16 & 255) * value
        d += (word >> 24 & 255) * value
        total += value
        at += 1
    total <<= 7
    block[sums] = a - total
    block[sums + 1] = b - total
    block[sums + 2] = c - total
    block[sums + 3] = d - total


@micropython.viper
def widen(block: ptr32, vector: int, source: ptr8, first: int, count: int, zero: int):
    for index in range(count):
        block[vector + index] = (source[first + index] ^ 128) - 128 - zero


@micropython.viper
def dense(block: object, weights: object, source: object, target: ptr8):
    words = ptr32(block)
    inputs = words[_INPUTS]
    length = words[_RUN_LENGTH]
    input_zero = short(block, _INPUT_ZERO)
    zero = int(short(block, _OUTPUT_ZERO))
    low = int(short(block, _LOW))
    high = int(short(block, _HIGH))
    out = 0
    for row in range(words[_ROWS]):
        for column in range(words[_COLUMNS]):
            start = row * words[_ROW_STEP] + column * words[_COLUMN_STEP]
            for run in range(words[_RECORDS] - _BODY):
                vector = words[_VECTOR] + run * length
                widen(block, vector, source, start + words[_BODY + run], length, input_zero)
            for unit in range(words[_UNITS]):
                lane = unit & 3
                record = words[_RECORDS] + _RECORD * (unit >> 2)
                if not lane:
                    first = (unit >> 2) * ((inputs + 1) & -2)
                    four(block, weights, first, words[_VECTOR], inputs, _SUMS, record)
                value = int(rescale(block, _SUMS + lane, record + _SCALES + 4 * lane))
                target[out] = (low if value < low else high if value > high else value) + zero
                out += 1
