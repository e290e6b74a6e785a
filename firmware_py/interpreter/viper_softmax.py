"""The softmax kernel for the viper emitter, on 32-bit and 64-bit words alike."""

# Viper supplies the pointer types, casts any buffer to one, and refuses `-> None`.
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"
import micropython


@micropython.viper
def _multiply(words: ptr32):
    """words[2] times words[3], which is not negative, over 2**31: into words[2].

    As arguments they would be Python integers, which are allocated beyond 31 bits.
    """
    bottom = words[2] & 0xFFFF
    top = ((words[2] >> 16 & 0xFFFF) ^ 0x8000) - 0x8000
    low = words[3] & 0xFFFF
    high = words[3] >> 16
    cross = top * low
    middle = bottom * high + (bottom * low >> 16 & 0xFFFF) + (cross & 0xFFFF)
    words[2] = ((top * high + (cross >> 16)) << 1) + (((middle >> 14 & 0x3FFFF) + 1) >> 1)


@micropython.viper
def _reciprocal(block: object):
    """Of words[3], into words[3]. Constants beyond 31 bits are built from parts."""
    words = ptr32(block)
    half = words[3]
    words[2] = -1010580540
    _multiply(block)
    x = words[2] + 757935405 + 757935405
    for _ in range(3):
        words[2] = x
        words[3] = half
        _multiply(block)
        words[2] = (1 << 29) - words[2]
        words[3] = x
        _multiply(block)
        x += words[2] << 2
    # Double it, but keep it below 2**31.
    words[3] = (x << 1) - (x >> 30 & 1)


@micropython.viper
def softmax(block: object, weights: ptr32, source: ptr8, target: ptr8):
    words = ptr32(block)
    depth = words[1]
    for row in range(words[0]):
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
        words[3] = total
        _reciprocal(block)
        for index in range(start, start + depth):
            words[2] = weights[peak - (source[index] ^ 128)]
            _multiply(block)
            value = ((words[2] >> 22 >> shift) + 1) >> 1
            target[index] = value - (value >> 8) - 128
