"""Integer arithmetic that the plain kernels share."""


def bit_length(value: int) -> int:
    bits = 0
    while value >> bits:
        bits += 1
    return bits


def isqrt(value: int) -> int:
    """The square root of a value under 2**32, rounded down."""
    if not value:
        return 0
    # Newton's method falls to the root from above.
    root, guess = 65537, min(value, 65536)
    while guess < root:
        root = guess
        guess = (root + value // root) >> 1
    return root


def log2_q12(value: int) -> int:
    """4096 * log2(value) for value >= 1, within 0.009 of a bit, and never falling."""
    whole = bit_length(value) - 1
    fraction = ((value << 12) >> whole) - 4096
    # A parabola bends the straight line between two powers of two.
    bend = (fraction * (4096 - fraction) >> 12) * 1417 >> 12
    return (whole << 12) + fraction + bend
