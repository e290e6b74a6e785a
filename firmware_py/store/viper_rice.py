"""plain_rice.py in viper, within the subset that scoring/viper.py describes."""
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"

import micropython
from micropython import const

_AXES = const(6)
_BIT = const(6)
_PARTIAL_BYTE = const(7)
_ESCAPE = const(16)


@micropython.viper
def encode(values: ptr16, first: int, end: int, out: ptr8, state: ptr32) -> int:
    size = 0
    held = state[_BIT]
    bits = state[_PARTIAL_BYTE]
    axis = first % _AXES
    for at in range(first, end):
        change = values[at]
        if at >= _AXES:
            change = (change - values[at - _AXES]) & 0xFFFF
        folded = change << 1
        if change >= 0x8000:
            folded = ((0x10000 - change) << 1) - 1
        recent = state[axis]
        width = 0
        while recent >> (4 + width):
            width += 1
        ones = folded >> width
        part = (1 << _ESCAPE) - 1
        length = _ESCAPE
        recent -= recent >> 3
        if ones < _ESCAPE:
            state[axis] = recent + folded
            part = (1 << ones) - 1
            length = ones + 1
        else:
            state[axis] = recent + (_ESCAPE << width)
            width = 16
        for _ in range(2):
            bits |= part << held
            held += length
            while held >= 8:
                out[size] = bits
                size += 1
                bits >>= 8
                held -= 8
            part = folded & ((1 << width) - 1)
            length = width
        axis += 1
        if axis == _AXES:
            axis = 0
    out[size] = bits
    state[_PARTIAL_BYTE] = bits
    state[_BIT] = held
    return size


@micropython.viper
def decode(data: ptr8, values: ptr16, first: int, end: int, state: ptr32) -> int:
    bit = state[_BIT]
    axis = first % _AXES
    for at in range(first, end):
        recent = state[axis]
        width = 0
        while recent >> (4 + width):
            width += 1
        limit = _ESCAPE << width
        ones = 0
        while ones < _ESCAPE:
            bit += 1
            if not data[(bit - 1) >> 3] >> ((bit - 1) & 7) & 1:
                break
            ones += 1
        folded = ones << width
        if ones == _ESCAPE:
            folded = 0
            width = 16
        byte = bit >> 3
        window = data[byte] | data[byte + 1] << 8 | data[byte + 2] << 16
        folded = (folded | window >> (bit & 7) & ((1 << width) - 1)) & 0xFFFF
        bit += width
        if folded < limit:
            limit = folded
        state[axis] = recent - (recent >> 3) + limit
        value = folded >> 1
        if folded & 1:
            value = 0xFFFF - value
        if at >= _AXES:
            value += values[at - _AXES]
        values[at] = value
        axis += 1
        if axis == _AXES:
            axis = 0
    state[_BIT] = bit & 7
    return bit >> 3
