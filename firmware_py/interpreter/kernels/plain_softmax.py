"""The softmax kernel in plain Python: the specification of the faster ones."""

from array import array

from .fixed_point import high_product, reciprocal, shift_right
from .plain_fields import read
from .softmax import FIELDS


def softmax(block: array, weights: array, source: array, target: array) -> None:
    it = read(block, FIELDS)
    for start in range(0, it.rows * it.depth, it.depth):
        row = source[start : start + it.depth]
        peak = max(row)
        total = sum(shift_right(weights[peak - value], 12) for value in row)
        shift = 34
        while total < 1 << 30:
            total, shift = total << 1, shift - 1
        share = min(reciprocal(total) << 1, 0x7FFFFFFF)
        for index, value in enumerate(row):
            output = shift_right(high_product(share, weights[peak - value]), shift)
            target[start + index] = min(output - 128, 127)
