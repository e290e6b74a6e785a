"""Chooses the fastest coder of frames that gives the known answer on this board."""

from array import array
from binascii import crc32

from ..interpreter.runtime import const, fastest
from .plain_rice import MOST_BYTES_PER_VALUE, new_state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_VALUES = const(36)
# The low bits of the CRC-32 of what plain_rice makes of the values below.
_EXPECTED = const(0xB4972C)
_chosen: list = []


def passes(coder: "Any") -> bool:
    """Whether it codes small differences and large ones rightly, and gets the values back."""
    values = array("h", [(at * at * 7919 % 65521 - 32760) >> at % 6 * 3 for at in range(_VALUES)])
    coded, found = bytearray(_VALUES * MOST_BYTES_PER_VALUE + 3), array("h", range(_VALUES))
    coder.encode(values, 0, _VALUES, coded, new_state())
    coder.decode(coded, found, 0, _VALUES, new_state())
    return found == values and crc32(coded) & 0xFFFFFF == _EXPECTED


def choose() -> "tuple[str, Any]":
    """The name and the module of the coder. It is chosen at its first use, and only then."""
    if not _chosen:
        _chosen.append(fastest(__name__.rsplit(".", 1)[0], "_rice", passes))
    return _chosen[0]
