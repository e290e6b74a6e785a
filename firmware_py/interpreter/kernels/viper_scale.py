"""Scales, for every viper kernel, on 32-bit and 64-bit words alike.

A call between viper functions passes Python integers, and one beyond 31 bits would be allocated.
So sums travel through a block's working space.
"""

# Viper supplies the pointer types, casts any buffer to one, and refuses `-> None`.
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"
import micropython
from micropython import const

_LEFT = const(0)
_LOW_HALF = const(1)
_HIGH_HALF = const(2)
_RIGHT = const(3)


@micropython.viper
def rescale(block: ptr32, at: int, scale: int) -> int:
    """block[at] times a scale, saturated to int16, from four 16-bit products."""
    value = block[at] << block[scale + _LEFT]
    bottom = value & 0xFFFF
    # Only the low 32 bits count, and a 64-bit port loads them without their sign.
    top = ((value >> 16 & 0xFFFF) ^ 0x8000) - 0x8000
    low = block[scale + _LOW_HALF]
    high = block[scale + _HIGH_HALF]
    cross = top * low
    middle = bottom * high + (bottom * low >> 16 & 0xFFFF) + (cross & 0xFFFF)
    value = ((top * high + (cross >> 16)) << 1) + (((middle >> 14 & 0x3FFFF) + 1) >> 1)
    right = block[scale + _RIGHT]
    if right:
        value = (((value + (value >> 31)) >> (right - 1)) - 1 >> 1) + 1
    return -32768 if value < -32768 else 32767 if value > 32767 else value


@micropython.viper
def short(block: ptr32, at: int) -> int:
    """A word that holds an int16, with its sign."""
    return ((block[at] & 0xFFFF) ^ 0x8000) - 0x8000
