"""The table kernels for the viper emitter. They follow plain_table.py."""

# Viper supplies the pointer types, casts any buffer to one, and refuses `-> None`.
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"
import micropython
from micropython import const

# table.FIELDS
_COUNT = const(0)
_OUTPUT_ZERO = const(1)


@micropython.viper
def look_up(block: ptr32, weights: ptr8, source: ptr8, target: ptr8):
    for at in range(block[_COUNT]):
        target[at] = weights[source[at]]


@micropython.viper
def look_up_floats(block: ptr32, weights: ptr32, source: ptr8, target: ptr32):
    for at in range(block[_COUNT]):
        target[at] = weights[source[at]]


@micropython.viper
def quantise(block: ptr32, weights: ptr32, source: ptr32, target: ptr8):
    zero = ((block[_OUTPUT_ZERO] & 255) ^ 128) - 128
    all_but_sign = 0x3FFFFFFF  # A larger constant would be an object.
    all_but_sign += all_but_sign + 1
    for at in range(block[_COUNT]):
        size = source[at] & all_but_sign
        steps = 0
        bit = 128
        while bit:
            if weights[steps + bit] <= size:
                steps += bit
            bit >>= 1
        value = zero + steps if size == source[at] else zero - steps
        target[at] = -128 if value < -128 else 127 if value > 127 else value
