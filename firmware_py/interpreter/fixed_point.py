"""The two roundings of TensorFlow Lite's 32-bit fixed-point arithmetic, in plain Python."""


def high_product(a: int, b: int) -> int:
    """a * b / 2**31, halves upward."""
    return (a * b + (1 << 30)) >> 31


def shift_right(value: int, count: int) -> int:
    """value / 2**count, halves away from zero."""
    half = (1 << count) >> 1
    return (value + half) >> count if value >= 0 else -((half - value) >> count)
