"""How a disk is shared between whole tests and tests that keep their results only.

`reaches` is always the number of reaches in one test whose frames are stored.
"""

from ..interpreter.runtime import const
from .record import SPARE_BYTES

# What can be kept of the next test.
NOTHING = const(0)
RESULTS_ONLY = const(1)
WHOLE = const(2)

_BLOCK_BYTES = const(4096)
# A mean reach of 325 frames and a slow one of 550, each coded, with its fields.
_MEAN_REACH_BYTES = const(1680)
_SLOW_REACH_BYTES = const(2750)
# The header, standing, practice and final scores, and the unused end of the last block.
_OTHER_BYTES = const(5500)

# Whole tests stop while there is still a block each for 40 more, and a margin: for their
# folder to grow, and for the last whole test to be a long one.
_RESULTS_ONLY_TESTS = const(40)
_MARGIN_BYTES = const(7 * _BLOCK_BYTES)
# On a disk smaller than this, that would leave no room for any frames.
_SMALL_DISK_BYTES = const(512 * 1024)


def for_test(reaches: int, free_bytes: int, disk_bytes: int) -> int:
    if whole_tests(reaches, free_bytes, disk_bytes):
        return WHOLE
    return RESULTS_ONLY if free_bytes >= _working_bytes(reaches) else NOTHING


def whole_tests(reaches: int, free_bytes: int, disk_bytes: int) -> int:
    """About how many more tests will keep their frames."""
    test_bytes = reaches * _MEAN_REACH_BYTES + _OTHER_BYTES
    left = free_bytes - _working_bytes(reaches)
    if disk_bytes < _SMALL_DISK_BYTES:
        return max(0, left // test_bytes + 1)
    return max(0, left - _RESULTS_ONLY_TESTS * _BLOCK_BYTES - _MARGIN_BYTES) // test_bytes


def _working_bytes(reaches: int) -> int:
    """What any test needs while it is in hand, as its final scores come from its frames."""
    return reaches * _SLOW_REACH_BYTES + _OTHER_BYTES + SPARE_BYTES
