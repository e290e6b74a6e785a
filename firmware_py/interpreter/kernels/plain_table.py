"""The table kernels in plain Python: the specification of the faster ones."""

from array import array
from struct import unpack_from

from .fixed_point import clamp
from .plain_fields import read
from .table import FIELDS


def look_up(block: array, weights: array, source: array, target: array) -> None:
    for at in range(read(block, FIELDS).count):
        target[at] = weights[source[at] & 255]


look_up_floats = look_up


def quantise(block: array, weights: array, source: array, target: array) -> None:
    it = read(block, FIELDS)
    for at in range(it.count):
        negative, size = divmod(unpack_from("I", source, 4 * at)[0], 1 << 31)
        steps = 0
        for bit in (128, 64, 32, 16, 8, 4, 2, 1):
            if weights[steps + bit] <= size:
                steps += bit
        target[at] = clamp(it.output_zero + (-steps if negative else steps), -128, 127)
