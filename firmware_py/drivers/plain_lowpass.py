"""The low-pass filter that recordings/grid.py gives files, in integers. No value passes 30 bits.

It is a Kaiser-windowed sinc: flat to 15 Hz, half amplitude at 20 Hz, and 0.2 s to either side.
"""

from array import array

from ..frame import AXES
from ..interpreter.runtime import const, fastest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

TAPS = const(22)
# Time in the kernel counts 1,024 to an entry: 32 entries to a cycle of 20 Hz.
TICKS_PER_SECOND = const(1024 * 32 * 20)

# One side of it: 8192 * sinc(entry / 16), under a window of 257 points with a beta of 6.
# fmt: off
KERNEL = array("h", (
    8192, 8138, 7978, 7715, 7356, 6909, 6386, 5798, 5160, 4485, 3791, 3090, 2400, 1733, 1104,
    523, 0, -456, -840, -1148, -1379, -1534, -1615, -1628, -1578, -1473, -1323, -1136, -923,
    -693, -457, -223, 0, 205, 386, 538, 657, 743, 793, 809, 794, 749, 678, 587, 481, 364, 241,
    118, 0, -110, -207, -289, -355, -401, -429, -439, -430, -406, -368, -319, -261, -197, -130,
    -64, 0, 59, 111, 155, 189, 214, 228, 232, 227, 213, 192, 166, 135, 101, 67, 33, 0, -30, -56,
    -77, -94, -105, -111, -112, -109, -101, -91, -78, -63, -47, -30, -15, 0, 13, 24, 33, 40, 44,
    46, 46, 44, 40, 36, 30, 24, 17, 11, 5, 0, -5, -8, -11, -13, -14, -14, -14, -13, -11, -9, -8,
    -6, -4, -2, -1, 0,
))
# fmt: on


def weigh(history: "array[int]", at: int, age: int, stride: int, means: "array[int]") -> None:
    """The weighted mean of each of the six axes over `history`, a ring of TAPS samples.

    The oldest starts at index `at` and lies `age` ticks in the past; each next is `stride` later.
    """
    total = a = b = c = d = e = f = 0
    for _ in range(TAPS):
        ticks = abs(age)
        entry = ticks >> 10
        if entry < 128:
            weight = KERNEL[entry]
            weight += ((KERNEL[entry + 1] - weight) * (ticks & 1023) + 512) >> 10
            total += weight
            a += weight * history[at]
            b += weight * history[at + 1]
            c += weight * history[at + 2]
            d += weight * history[at + 3]
            e += weight * history[at + 4]
            f += weight * history[at + 5]
        age -= stride
        at = (at + 6) % (6 * TAPS)
    half = total >> 1
    means[0], means[1], means[2] = (a + half) // total, (b + half) // total, (c + half) // total
    means[3], means[4], means[5] = (d + half) // total, (e + half) // total, (f + half) // total


def fastest_filter() -> "Callable[..., None]":
    """The viper filter, if this board runs it and it agrees with the plain one."""
    history = array("h", [(index * 40503 & 0xFFFF) - 32768 for index in range(AXES * TAPS)])
    expected, found = array("i", range(AXES)), array("i", range(AXES))
    weigh(history, 42, 130001, 12451, expected)

    def passes(module: "Any") -> bool:
        module.weigh(history, 42, 130001, 12451, found)
        return found == expected

    return fastest(__name__.rsplit(".", 1)[0], "_lowpass", passes)[1].weigh
