"""The softmax kernel in plain Python: the specification of the faster ones."""

from array import array

from .fixed_point import high_product, shift_right


def _reciprocal(half: int) -> int:
    """1 / (2 * half) for `half` from 1/2 to 1, both in units of 2**-31, by Newton's method."""
    # In units of 2**-29, starting from 48/17 - 32/17 half.
    x = 1515870810 + high_product(half, -1010580540)
    for _ in range(3):
        x += high_product(x, (1 << 29) - high_product(half, x)) << 2
    return min(x << 1, 0x7FFFFFFF)


def softmax(block: array, weights: array, source: array, target: array) -> None:
    rows, depth = block[:2]
    for start in range(0, rows * depth, depth):
        row = source[start : start + depth]
        peak = max(row)
        total = sum(shift_right(weights[peak - value], 12) for value in row)
        shift = 34
        while total < 1 << 30:
            total, shift = total << 1, shift - 1
        share = _reciprocal(total)
        for index, value in enumerate(row):
            output = shift_right(high_product(share, weights[peak - value]), shift)
            target[start + index] = min(output - 128, 127)
