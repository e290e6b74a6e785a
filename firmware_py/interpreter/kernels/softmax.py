"""How a softmax lies in memory. An int8 input is at most 255 below its row's peak.

So exp is a table: the weights are exp(-beta * scale * i) in units of 2**-31.
"""

from array import array

from .fixed_point import exponential, high_product

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FIELDS = "rows depth product factor"
ANSWER = b"\x20\x82\x9c\xc3\x99\x99\x11\xbd\x7f\x80\x80\x80"


def pack(rows: int, depth: int) -> array:
    return array("i", (rows, depth, 0, 0))


def exponentials(multiplier: int, shift: int, count: int = 256) -> array:
    """The table, for beta * scale * 2**26 as a fixed-point multiplier. Below exp(-31) it is 0."""
    table = array("i", bytes(4 * count))
    for drop in range(min(count, (31 << 26 >> shift) + 1)):
        table[drop] = exponential(-high_product(-drop << shift, multiplier), 26)
    return table


def trial(kernels: "Any") -> bytes:
    source, target = array("b", (3, -2, 1, 2, -7, -7, -5, -6, 9, 1, 1, 1)), array("b", bytes(12))
    kernels.softmax(pack(3, 4), exponentials(1876543210, 26, 9), source, target)
    return bytes(target)
