"""How a function of single values lies in memory. The weights are a table of 256.

look_up         a byte for each byte of the source, read as unsigned
look_up_floats  the same, with a float32 for each
quantise        entry n is the bits of the least float32 that rounds to n steps. Such bits sort as
                their values do, so no float is ever made, which would allocate.
"""

from array import array

from .words import noise

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FIELDS = "count output_zero"
ANSWER = (
    b"\x08\xd6\x02\xd9\x07\x85\x80\x27\x00\xe6\x80\x3f\x00\x83\x80\x3f\x00\x1b\x80\x3f"
    b"\x00\xaf\x80\x3f"
)


def pack(count: int, zero: int = 0) -> array:
    return array("i", (count, zero))


def trial(kernels: "Any") -> bytes:
    source, floats = array("b", noise(40, 4)), array("f", (1.0, -1.003, -1e9, 1.001))
    block, looked_up, quantised = pack(4, -9), array("b", bytes(4)), array("b", bytes(4))
    kernels.look_up(block, array("b", noise(7, 256)), source, looked_up)
    steps = array("i", range(0x3F7FF000, 0x3F80F000, 256))
    kernels.quantise(block, steps, floats, quantised)
    kernels.look_up_floats(block, array("f", bytes(steps)), source, floats)
    return bytes(looked_up) + bytes(quantised) + bytes(floats)
