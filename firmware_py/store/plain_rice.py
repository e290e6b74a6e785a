"""Codes frames without loss, in about 5 bytes each instead of 12. docs/log-format.md has the code.

Each value is stored as its difference from the frame before, in a Rice code whose width follows
the recent differences on that axis. A run of values is coded in pieces, so that a small buffer
will do; `state` (see rice.py) carries over from one piece to the next.
"""

from ..interpreter.runtime import const
from .rice import BIT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_AXES = const(6)
_PARTIAL_BYTE = const(7)
# So many ones say that the difference follows in full, in 16 bits.
_ESCAPE = const(16)


def encode(values: "array[int]", first: int, end: int, out: bytearray, state: "array[int]") -> int:
    """Code values[first:end], and return how many whole bytes of `out` that fills.

    The byte after those holds the `state[BIT]` bits that are left over.
    """
    size, held, bits = 0, state[BIT], state[_PARTIAL_BYTE]
    for at in range(first, end):
        change = (values[at] - (values[at - _AXES] if at >= _AXES else 0)) & 0xFFFF
        folded = change << 1 if change < 0x8000 else ((0x10000 - change) << 1) - 1
        recent, width = state[at % _AXES], 0
        while recent >> (4 + width):
            width += 1
        state[at % _AXES] = recent - (recent >> 3) + min(folded, _ESCAPE << width)
        ones = folded >> width
        if ones < _ESCAPE:
            parts = ((1 << ones) - 1, ones + 1), (folded & ((1 << width) - 1), width)
        else:
            parts = (0xFFFF, _ESCAPE), (folded, 16)
        for part, length in parts:
            bits |= part << held
            held += length
            while held >= 8:
                out[size] = bits & 0xFF
                size, bits, held = size + 1, bits >> 8, held - 8
    out[size] = state[_PARTIAL_BYTE] = bits
    state[BIT] = held
    return size


def decode(
    data: "bytes | bytearray", values: "array[int]", first: int, end: int, state: "array[int]"
) -> int:
    """Fill values[first:end] from bit `state[BIT]` of `data` on, and return the whole bytes used.

    It may look at two bytes more than it uses.
    """
    bit = state[BIT]
    for at in range(first, end):
        recent, width = state[at % _AXES], 0
        while recent >> (4 + width):
            width += 1
        ones = 0
        while ones < _ESCAPE and data[bit >> 3] >> (bit & 7) & 1:
            ones, bit = ones + 1, bit + 1
        length, folded = 16, 0
        if ones < _ESCAPE:
            length, folded, bit = width, ones << width, bit + 1
        byte = bit >> 3
        window = data[byte] | data[byte + 1] << 8 | data[byte + 2] << 16
        folded = (folded | window >> (bit & 7) & ((1 << length) - 1)) & 0xFFFF
        bit += length
        state[at % _AXES] = recent - (recent >> 3) + min(folded, _ESCAPE << width)
        change = -((folded + 1) >> 1) if folded & 1 else folded >> 1
        before = values[at - _AXES] if at >= _AXES else 0
        values[at] = ((before + change + 0x8000) & 0xFFFF) - 0x8000
    state[BIT] = bit & 7
    return bit >> 3
