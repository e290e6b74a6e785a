"""Prepares a softmax. An int8 input is at most 255 below its row's peak, so exp is a table.

The block is the rows, the depth and two words of working space. The weights are
exp(-beta * scale * i) in units of 2**-31.
"""

from array import array

from .fixed_point import high_product, shift_right

# exp(-1/4), exp(-1/2), exp(-1) and so on to exp(-16), in units of 2**-31.
_FACTORS = (1672461947, 1302514674, 790015084, 290630308, 39332535, 720401, 242)


def _exp(drop: int) -> int:
    """exp(-drop / 2**26): whole quarters by _FACTORS, the rest by a series around -1/8."""
    if not drop:
        return 0x7FFFFFFF
    quarters, rest = divmod(drop - 1, 1 << 24)
    x = (1 << 28) - ((rest + 1) << 5)
    square = high_product(x, x)
    cube, fourth = high_product(square, x), high_product(square, square)
    series = x + shift_right(high_product(shift_right(fourth, 2) + cube, 715827883) + square, 1)
    result = 1895147668 + high_product(1895147668, series)
    for bit, factor in enumerate(_FACTORS):
        if quarters >> bit & 1:
            result = high_product(result, factor)
    return result


def exponentials(multiplier: int, shift: int, count: int = 256) -> array:
    """The table, for beta * scale * 2**26 as a fixed-point multiplier. Below exp(-31) it is 0."""
    table = array("i", bytes(4 * count))
    for drop in range(min(count, (31 << 26 >> shift) + 1)):
        table[drop] = _exp(-high_product(-drop << shift, multiplier))
    return table
