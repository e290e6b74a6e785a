"""How a copy, a sum or a product lies in memory. The second operand comes as the weights.

The kernels walk along any number of axes, from `start` in the source. The block holds a record
for each axis from `walk` to `end`, innermost first: AXIS_FIELDS. A step of 0 broadcasts.
For `gather`, which copies, the fields end before `low`.
"""

from array import array

from ..runtime import const
from .words import bound_words, noise, scale_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FIELDS = """start walk end source_at other_at target_at
low high output_zero first*5 second*5 scale*4 result"""
AXIS_FIELDS = "length source_step other_step target_step index"
# A sum takes each operand to a common scale, by a multiplier that is split at its eleventh bit.
OPERAND_FIELDS = "zero upper lower right sign"
ANSWER = (
    b"\xbf\xb5\xf6\xc7\x5f\x02\x93\xa0\x0c\x7b\x2b\x98\xdb\xcf\x1e\xe8\x6e\x18\xc7\xd6"
    b"\xde\x5e\x51\xa8\x27\x2e\xff\x25\xd8\xfa\x6e\x6e\x13\x6e\xdf\x37"
)

_LOW = const(6)
_AXIS = const(5)


def pack(
    axes: list, start: int, operands: "list | tuple" = (), scale: tuple = (), ends: tuple = ()
) -> array:
    """The block. `axes` come outermost first. An operand is its zero point, scale and sign."""
    words = bound_words(*ends) if operands else []
    for zero, (multiplier, shift), sign in operands:
        words += [zero, multiplier >> 11, multiplier & 2047, -shift, sign]
    if operands:
        words += scale_words(scale) + [0]
    walk = _LOW + len(words)
    for axis in reversed(axes):
        words += list(axis) + [0]
    return array("i", [start, walk, walk + _AXIS * len(axes), 0, 0, 0] + words)


def trial(kernels: "Any") -> bytes:
    axes = [(2, 6, 0, 1), (2, -3, 3, 2), (3, 1, 1, 4)]
    operands = [(-7, (1 << 30, 0), 1), (11, (1518500249, -1), -1)]
    source, other, found = array("b", noise(40, 12)), array("b", noise(9, 6)), b""
    for kernel, shift in ((kernels.gather, 0), (kernels.add, -18), (kernels.multiply, -5)):
        target = array("b", bytes(12))
        kernel(pack(axes, 3, operands, (1234567891, shift), (-3, -120, 110)), other, source, target)
        found += bytes(target)
    return found
