"""The softmax kernel for the viper emitter, on 32-bit and 64-bit words alike."""

# Viper supplies the pointer types, casts any buffer to one, and refuses `-> None`.
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"
import micropython
from micropython import const

# softmax.FIELDS
_ROWS = const(0)
_DEPTH = const(1)
_PRODUCT = const(2)
_FACTOR = const(3)


@micropython.viper
def _multiply(words: ptr32):
    """The product times the factor, which is not negative, over 2**31: into the product.

    As arguments they would be Python integers, which are allocated beyond 31 bits.
    """
    bottom = words[_PRODUCT] & 0xFFFF
    top = ((words[_PRODUCT] >> 16 & 0xFFFF) ^ 0x8000) - 0x8000
    low = words[_FACTOR] & 0xFFFF
    high = words[_FACTOR] >> 16
    cross = top * low
    middle = bottom * high + (bottom * low >> 16 & 0xFFFF) + (cross & 0xFFFF)
    words[_PRODUCT] = ((top * high + (cross >> 16)) << 1) + (((middle >> 14 & 0x3FFFF) + 1) >> 1)


@micropython.viper
def _reciprocal(block: object):
    """Of the factor, in place. Constants beyond 31 bits are built from parts."""
    words = ptr32(block)
    half = words[_FACTOR]
    words[_PRODUCT] = -1010580540
    _multiply(block)
    x = words[_PRODUCT] + 757935405 + 757935405
    for _ in range(3):
        words[_PRODUCT] = x
        words[_FACTOR] = half
        _multiply(block)
        words[_PRODUCT] = (1 << 29) - words[_PRODUCT]
        words[_FACTOR] = x
        _multiply(block)
        x += words[_PRODUCT] << 2
    # Double it, but keep it below 2**31.
    words[_FACTOR] = (x << 1) - (x >> 30 & 1)


@micropython.viper
def softmax(block: object, weights: ptr32, source: ptr8, target: ptr8):
    words = ptr32(block)
    depth = words[_DEPTH]
    for row in range(words[_ROWS]):
        start = row * depth
        peak = total = 0
        for index in range(start, start + depth):
            if source[index] ^ 128 > peak:
                peak = source[index] ^ 128
        for index in range(start, start + depth):
            total += ((weights[peak - (source[index] ^ 128)] >> 11) + 1) >> 1
        shift = 11
        while not total >> 30:
            total <<= 1
            shift -= 1
        words[_FACTOR] = total
        _reciprocal(block)
        for index in range(start, start + depth):
            words[_PRODUCT] = weights[peak - (source[index] ^ 128)]
            _multiply(block)
            value = ((words[_PRODUCT] >> 22 >> shift) + 1) >> 1
            target[index] = value - (value >> 8) - 128
