"""The few numbers that give an abnormal reach away. The host's trainer uses this code too."""

from ..interpreter.runtime import const
from . import flags
from .layout import HIGHEST, LARGEST_STEP, LOWEST, OUTLINE_FIELDS, PARTS, ROUGHNESS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

# Where each measure is. _START to _LEAN have one for each axis, and each JOLT begins four sizes.
# Those from GYRO on need a gyroscope.
LENGTH = const(0)
CLIPPING = const(1)
_START = const(2)
_SLIP = const(5)
SINCE_STANDING = const(8)
_LEAN = const(11)
JOLT = const(14)
SPIKE = const(15)
GYRO = const(18)
GYRO_JOLT = const(18)
GYRO_SPIKE = const(19)
GYRO_SWAY = const(20)
TWIST = const(22)
COUNT = const(23)
# Where a sensor's other sizes are, from its JOLT.
_TO_SPIKE = const(1)
_TO_SWAY = const(2)
_TO_SHAKE = const(3)

# The flag that a measure raises when it is out of its limits; a low LENGTH raises TOO_SHORT.
_SIZES = (flags.STUMBLE, flags.STUMBLE, flags.UNFAMILIAR, flags.UNFAMILIAR)
_FLAGS = bytes(
    (flags.TOO_LONG, flags.CLIPPED)
    + (flags.TURNED,) * 9
    + (flags.UNFAMILIAR,) * 3
    + _SIZES * 2
    + (flags.TURNED,)
)


def measure(
    outline: "array[int]", count: int, clipped: int, standing: "array[int]", out: "array[int]"
) -> None:
    """Fill `out`. `standing` holds the acceleration while standing, then 1 if that is known."""
    out[LENGTH] = count
    out[CLIPPING] = clipped
    for axis in range(3):
        at = axis * OUTLINE_FIELDS
        start = outline[at]
        out[_START + axis] = start
        out[_SLIP + axis] = outline[at + PARTS - 1] - start
        out[SINCE_STANDING + axis] = (start - standing[axis]) * standing[3]
        out[_LEAN + axis] = ((outline[at + 2] + outline[at + 3]) >> 1) - start
    _sizes(outline, 0, out, JOLT)
    _sizes(outline, 3 * OUTLINE_FIELDS, out, GYRO_JOLT)
    twist = 0
    for part in range(4 * OUTLINE_FIELDS, 4 * OUTLINE_FIELDS + PARTS):
        twist += outline[part]
    # About 0.83 degrees a unit.
    out[TWIST] = twist * count >> 11


def _sizes(outline: "array[int]", x: int, out: "array[int]", at: int) -> None:
    """One sensor's largest step, that step against its usual one, its range and its roughness."""
    y = x + OUTLINE_FIELDS
    z = y + OUTLINE_FIELDS
    jolt = outline[x + LARGEST_STEP] + outline[y + LARGEST_STEP] + outline[z + LARGEST_STEP]
    shake = outline[x + ROUGHNESS] + outline[y + ROUGHNESS] + outline[z + ROUGHNESS]
    highest = outline[x + HIGHEST] + outline[y + HIGHEST] + outline[z + HIGHEST]
    out[at] = jolt
    out[at + _TO_SPIKE] = (jolt << 8) // (shake + 1)
    out[at + _TO_SWAY] = highest - outline[x + LOWEST] - outline[y + LOWEST] - outline[z + LOWEST]
    out[at + _TO_SHAKE] = shake


def judge(measures: "array[int]", lows: "array[int]", highs: "array[int]") -> int:
    """The flags of the measures outside their limits. A silent gyroscope is taken to be absent."""
    found = 0
    for i in range(COUNT if measures[GYRO_SWAY] else GYRO):
        value = measures[i]
        if value > highs[i]:
            found |= _FLAGS[i]
        elif value < lows[i]:
            found |= _FLAGS[i] if i else flags.TOO_SHORT
    return found
