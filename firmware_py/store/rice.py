"""Chooses the fastest coder of frames that gives the known answer on this board."""

from array import array
from binascii import crc32

from ..interpreter.runtime import const, fastest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A coder's state holds eight times each axis's recent size of difference, how many bits of the
# byte in hand are used, and that byte.
BIT = const(6)
_FIRST_SIZE = const(128)

_MOST_BYTES_PER_VALUE = const(4)
_VALUES = const(36)
# The low bits of the CRC-32 of what plain_rice makes of the values below.
_EXPECTED = const(0xB4972C)
_chosen: list = []


def new_state() -> "array[int]":
    return array("i", [_FIRST_SIZE] * BIT + [0, 0])


def passes(coder: "Any") -> bool:
    """Whether it codes small differences and large ones rightly, and gets the values back."""
    values = array("h", [(at * at * 7919 % 65521 - 32760) >> at % 6 * 3 for at in range(_VALUES)])
    coded, found = bytearray(_VALUES * _MOST_BYTES_PER_VALUE + 3), array("h", range(_VALUES))
    coder.encode(values, 0, _VALUES, coded, new_state())
    coder.decode(coded, found, 0, _VALUES, new_state())
    return found == values and crc32(coded) & 0xFFFFFF == _EXPECTED


def choose() -> "tuple[str, Any]":
    """The name and the module of the coder. It is chosen at its first use, and only then."""
    if not _chosen:
        _chosen.append(fastest(__name__.rsplit(".", 1)[0], "_rice", passes))
    return _chosen[0]
