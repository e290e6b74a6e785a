"""The LSTM and dense kernels for the viper emitter, on 32-bit and 64-bit words alike.

A call between viper functions passes Python integers, and one beyond 31 bits would be allocated.
So sums travel through the block's working space. Header words go by their index in layout.py.
"""

# Viper supplies the pointer types, casts any buffer to one, and refuses `-> None`.
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"
import micropython
from micropython import const

from .sigmoid import TABLE

_SUMS = const(12)
_BODY = const(20)


@micropython.viper
def _rescale(block: ptr32, at: int, scale: int) -> int:
    """block[at] times a scale, saturated to int16, from four 16-bit products."""
    value = block[at] << block[scale]
    bottom = value & 0xFFFF
    # Only the low 32 bits count, and a 64-bit port loads them without their sign.
    top = ((value >> 16 & 0xFFFF) ^ 0x8000) - 0x8000
    low = block[scale + 1]
    high = block[scale + 2]
    cross = top * low
    middle = bottom * high + (bottom * low >> 16 & 0xFFFF) + (cross & 0xFFFF)
    value = ((top * high + (cross >> 16)) << 1) + (((middle >> 14 & 0x3FFFF) + 1) >> 1)
    right = block[scale + 3]
    if right:
        value = (((value + (value >> 31)) >> (right - 1)) - 1 >> 1) + 1
    return -32768 if value < -32768 else 32767 if value > 32767 else value


@micropython.viper
def _four(block: ptr32, weights: ptr32, first: int, vector: int, count: int):
    """Four interleaved rows, from word `first`, times a vector: into the working space."""
    # The first three locals live in registers.
    word = value = at = 0
    a = b = c = d = total = 0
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
    block[_SUMS] = a - total
    block[_SUMS + 1] = b - total
    block[_SUMS + 2] = c - total
    block[_SUMS + 3] = d - total


@micropython.viper
def _widen(block: ptr32, vector: int, source: ptr8, first: int, count: int, zero: int):
    for index in range(count):
        block[vector + index] = (source[first + index] ^ 128) - 128 - zero


@micropython.viper
def _short(block: ptr32, at: int) -> int:
    """A word that holds an int16, with its sign."""
    return ((block[at] & 0xFFFF) ^ 0x8000) - 0x8000


@micropython.viper
def _squash(value: int, bits: int) -> int:
    """Sigmoid when `bits` is 9, and tanh when it is 8."""
    table = ptr16(TABLE)
    position = 0 - value if value < 0 else value
    index = position >> bits
    if index > 255:
        index = 255
    result = (table[index] << bits) + (position & (1 << bits) - 1) * (
        table[index + 1] - table[index]
    )
    if bits == 9:
        result = (result + 512) >> 10
        return 32768 - result if value < 0 else result
    result = ((result + 128) >> 8) - 32768
    return 0 - result if value < 0 else result


@micropython.viper
def _unit(block: object, record: int) -> int:
    """Update the cell of the unit at `record` from its gates, and return its hidden value."""
    words = ptr32(block)
    words[_SUMS] = words[_SUMS + 4] * int(_short(block, _SUMS + 6))
    kept = (words[_SUMS + 5] * int(_short(block, record + 4)) + 1) >> 1
    cell = ((kept + (kept >> 31) + 8192) >> 14) + int(_rescale(block, _SUMS, _BODY + 32))
    low = int(_short(block, 7))
    high = words[8]
    cell = low if cell < low else high if cell > high else cell
    words[record + 4] = cell
    cell = (cell * words[10] + (1 << words[11] >> 1)) >> words[11]
    # tanh is flat long before this, and a larger value could outgrow a small integer.
    cell = -99999 if cell < -99999 else 99999 if cell > 99999 else cell
    words[_SUMS] = int(_squash(cell, 8)) * words[_SUMS + 7]
    return int(_rescale(block, _SUMS, _BODY + 36))


@micropython.viper
def lstm(block: object, weights: object, source: object, target: object):
    words = ptr32(block)
    out = ptr8(target)
    inputs = words[1]
    units = words[2]
    zero = int(_short(block, 6))
    columns = (inputs + 1) & -2
    hidden = words[9] + columns
    for unit in range(units):
        words[hidden + unit] = 0
        words[_BODY + 44 + 5 * unit] = 0
    for step in range(words[0]):
        _widen(block, words[9], source, step * words[3], inputs, _short(block, 5))
        for unit in range(units):
            first = unit * (columns + ((units + 1) & -2))
            record = _BODY + 40 + 5 * unit
            _four(block, weights, first, words[9], inputs)
            for gate in range(4):
                words[_SUMS + gate] = words[_SUMS + gate] + words[record + gate]
                words[_SUMS + 4 + gate] = int(_rescale(block, _SUMS + gate, _BODY + 4 * gate))
            _four(block, weights, first + columns, hidden, units)
            for gate in range(4):
                value = int(_rescale(block, _SUMS + gate, _BODY + 16 + 4 * gate))
                value += ((words[_SUMS + 4 + gate] & 0xFFFF) ^ 0x8000) - 0x8000
                value = -32768 if value < -32768 else 32767 if value > 32767 else value
                words[_SUMS + 4 + gate] = int(_squash(3 * value, 8 if gate == 2 else 9))
            value = int(_unit(block, record)) + zero
            out[step * words[4] + unit] = -128 if value < -128 else 127 if value > 127 else value
        _widen(block, hidden, target, step * words[4], units, zero)


@micropython.viper
def dense(block: object, weights: object, source: object, target: object):
    words = ptr32(block)
    out = ptr8(target)
    inputs = words[1]
    units = words[2]
    zero = int(_short(block, 6))
    low = int(_short(block, 7))
    high = int(_short(block, 8))
    for row in range(words[0]):
        _widen(block, words[9], source, row * inputs, inputs, _short(block, 5))
        for unit in range(units):
            lane = unit & 3
            if not lane:
                _four(block, weights, (unit >> 2) * ((inputs + 1) & -2), words[9], inputs)
            record = _BODY + 20 * (unit >> 2)
            words[_SUMS + lane] = words[_SUMS + lane] + words[record + lane]
            value = int(_rescale(block, _SUMS + lane, record + 4 + 4 * lane)) + zero
            out[row * units + unit] = low if value < low else high if value > high else value
