"""The specification of each movement kernel. The viper and Thumb kernels give the same bits.

All arrays but `frames` and `series` are `array("i")`; movement_layout.py describes them. With up
to 650 frames, no value passes 31 bits. On the host these also take longer recordings. All but
`upsample` need at least one block.
"""

from ..frame import AXES, MAX_SAMPLES
from ..interpreter.runtime import const
from .layout import SAMPLE_LIMIT
from .movement_layout import (
    ABOVE,
    BEHIND,
    BLOCK,
    COLUMNS,
    ERRORS,
    GYRO_OFFSET,
    HAS_GYRO,
    RIGHT,
    ROLL,
    SPIN,
    STILL,
    STRETCHES,
    TILT,
    UNIT,
    VERTICAL,
    WIDTH,
)
from .plain_math import isqrt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_GRAVITY = const(8000)
# Two blocks' rates, times this over 4,096, are the turn between them in 16,384ths of a radian.
_RADIANS = const(1430)
_FASTEST_TURN = const(6144)
# Stillness is 0.6 s within 1.4 degrees.
_STILL_BLOCKS = const(8)
_STILL_ANGLE = const(400)
# An angle is nearly 2.9 sin / (1.9 + cos): within 0.1 degree up to 60, and 2.6 short at 90.
_ANGLE_GAIN = const(435_600_000)
_ANGLE_BASE = const(31130)
# Rest is never perfect, which matters most to a short stretch: n blocks weigh n / (n + this).
_HALF_WEIGHT_BLOCKS = const(40)
# (0.6 mg of noise / the error's usual size) squared, in 2**-20ths: 60 mg of offset, 2 % of gain.
_OFFSET_RIDGE = const(105)
_GAIN_RIDGE = const(940)
# With these limits no sum of the normal equations passes 29 bits.
_MOST_STRETCHES = const(240)
_LARGEST_READING = const(2047)
_LARGEST_ERROR = const(4095)


def totals(frames: "array[int]", count: int, sums: "array[int]") -> int:
    """The sum of each axis. Returns 1 if the gyroscope ever read anything but zero."""
    for axis in range(AXES):
        sums[axis] = sum(frames[at] for at in range(axis, count * AXES, AXES))
    rates = range(3, count * AXES, AXES)
    return int(any(frames[at] or frames[at + 1] or frames[at + 2] for at in rates))


def follow(frames: "array[int]", count: int, start: "array[int]", track: "array[int]") -> None:
    """Follow the vertical through the whole blocks that end the frames, and fill their track.

    The gyroscope turns it, and each block's acceleration pulls it a little: enough to cancel
    drift, and too little for a lunge to tip it. With no gyroscope the pull is strong.
    """
    x, y, z = start[:GYRO_OFFSET]
    offset_x, offset_y, offset_z = start[GYRO_OFFSET:HAS_GYRO]
    pull = 1 if start[HAS_GYRO] else 4
    last_x = last_y = last_z = 0
    for block in range(count // BLOCK):
        at = (count % BLOCK + block * BLOCK) * AXES
        f = frames[at : at + BLOCK * AXES]
        ax, ay, az, wx, wy, wz = [f[i] + f[i + 6] + f[i + 12] + f[i + 18] for i in range(AXES)]
        wx, wy, wz = wx - offset_x, wy - offset_y, wz - offset_z
        if start[HAS_GYRO]:
            p, q, r = _turn(last_x + wx), _turn(last_y + wy), _turn(last_z + wz)
            dx, dy, dz = y * r - z * q, z * p - x * r, x * q - y * p
            x, y, z = x + (dx >> 14), y + (dy >> 14), z + (dz >> 14)
        else:
            x, y, z = x >> 1, y >> 1, z >> 1
        last_x, last_y, last_z = wx, wy, wz
        x, y, z = x + (ax * pull >> 1), y + (ay * pull >> 1), z + (az * pull >> 1)
        inverse = (UNIT << 15) // (isqrt(x * x + y * y + z * z) + 1)
        x, y, z = x * inverse >> 15, y * inverse >> 15, z * inverse >> 15
        at = block * COLUMNS
        track[at], track[at + 1], track[at + 2] = x, y, z
        track[at + VERTICAL] = (x * ax + y * ay + z * az >> 13) - _GRAVITY
        track[at + SPIN] = x * wx + y * wy + z * wz >> 14
        track[at + STILL] = 0


def _turn(rates: int) -> int:
    return _clip(rates * _RADIANS >> 12, _FASTEST_TURN)


def extremes(track: "array[int]", blocks: int, column: int, found: "array[int]") -> None:
    """The lowest and the highest value of a column."""
    values = [track[at] for at in range(column, blocks * COLUMNS, COLUMNS)]
    found[0], found[1] = min(values), max(values)


def mark_still(track: "array[int]", blocks: int, bounds: "array[int]") -> None:
    """Mark each 0.6 s that stays near its first block.

    `bounds` holds the lowest and highest VERTICAL at which one may start, and how far it may stray.
    """
    lowest, highest, limit = bounds[:3]
    for first in range(0, (blocks - _STILL_BLOCKS + 1) * COLUMNS, COLUMNS):
        window = range(first, first + _STILL_BLOCKS * COLUMNS, COLUMNS)
        if lowest <= track[first + VERTICAL] <= highest and all(
            abs(track[at + i] - track[first + i]) <= (limit if i == VERTICAL else _STILL_ANGLE)
            for i in (VERTICAL, 2, 1, 0)
            for at in window
        ):
            for at in window:
                track[at + STILL] = 1


def run_sums(track: "array[int]", first: int, blocks: int, sums: "array[int]") -> int:
    """Over the blocks that are as still as `first`: the sums of UP, its squares and VERTICAL.

    Returns the block after that run.
    """
    end = first + 1
    while end < blocks and track[end * COLUMNS + STILL] == track[first * COLUMNS + STILL]:
        end += 1
    run = range(first * COLUMNS, end * COLUMNS, COLUMNS)
    for axis in range(3):
        values = [track[at + axis] for at in run]
        sums[axis], sums[3 + axis] = sum(values), sum([value * value >> 14 for value in values])
    sums[ERRORS] = sum([track[at + VERTICAL] for at in run])
    return end


def add_stretch(normal: "array[int]", sums: "array[int]", blocks: int) -> None:
    """Add one equation for the sensor's errors, from what `run_sums` gave, which is spoilt.

    Between two moments of rest, vertical acceleration averages exactly 1 g. What the sensor reads
    beyond that is its error, which for a vertical u is the sum of offset * u + gain * u * u.
    """
    if normal[STRETCHES] == _MOST_STRETCHES:
        for at in range(STRETCHES + 1):
            normal[at] >>= 1
    normal[STRETCHES] += 1
    for term in range(WIDTH):
        mean = sums[term] // (blocks + _HALF_WEIGHT_BLOCKS)
        sums[term] = mean + 8 >> 4 if term < ERRORS else _clip(mean, _LARGEST_READING)
    for row in range(ERRORS):
        for column in range(row, WIDTH):
            normal[row * WIDTH + column] += sums[row] * sums[column]


def solve(normal: "array[int]", work: "array[int]", errors: "array[int]") -> None:
    """Ridge regression for three offsets and three gains, in eighths of a milli-g at 1 g.

    The matrix is symmetric, so Gaussian elimination needs only its upper half.
    """
    for at in range(STRETCHES):
        work[at] = normal[at]
    for pivot in range(ERRORS):
        top = pivot * WIDTH
        work[top + pivot] += _OFFSET_RIDGE if pivot < 3 else _GAIN_RIDGE
        for row in range(pivot + 1, ERRORS):
            for column in range(row, WIDTH):
                share = _scale(work[top + row], work[top + column], work[top + pivot])
                work[row * WIDTH + column] -= share
    for row in range(ERRORS - 1, -1, -1):
        at = row * WIDTH
        error = _scale(work[at + ERRORS], 1024, work[at + row])
        for column in range(row + 1, ERRORS):
            error -= _scale(work[at + column], errors[column], work[at + row])
        errors[row] = _clip(error, _LARGEST_ERROR)


def _scale(value: int, times: int, over: int) -> int:
    """value * times / over, rounded towards zero. `over` is positive; all four fit in 30 bits."""
    size = abs(value * times) // over
    return -size if (value < 0) != (times < 0) else size


def _clip(value: int, limit: int) -> int:
    return limit if value > limit else -limit if value < -limit else value


def correct(track: "array[int]", blocks: int, known: "array[int]") -> None:
    """Take the sensor's error from VERTICAL, and turn UP into TILT and ROLL from standing."""
    offset_x, offset_y, offset_z, gain_x, gain_y, gain_z = known[:ERRORS]
    axes = [list(known[at : at + 3]) for at in (RIGHT, ABOVE, BEHIND)]
    for at in range(0, blocks * COLUMNS, COLUMNS):
        x, y, z = track[at : at + 3]
        error = x * offset_x + y * offset_y + z * offset_z
        error += (x * x >> 14) * gain_x + (y * y >> 14) * gain_y + (z * z >> 14) * gain_z
        track[at + VERTICAL] -= error >> 14
        right, above, behind = [x * a + y * b + z * c >> 14 for a, b, c in axes]
        gain = _ANGLE_GAIN // (_ANGLE_BASE + above)
        track[at + TILT], track[at + ROLL] = behind * gain >> 12, right * gain >> 12


def integrate(track: "array[int]", first: int, end: int, column: int) -> None:
    """Replace some blocks of a column by their running sum, less the drift that makes it end at 0.

    The sum stands while the sensor is still, so the moving blocks share the drift.
    """
    run = range(first * COLUMNS, end * COLUMNS, COLUMNS)
    moving = [track[at + column] for at in run if not track[at + STILL]]
    total, running, done = sum(moving), 0, 0
    for at in run:
        if not track[at + STILL]:
            running += track[at + column]
            done += 1
        track[at + column] = running - done * total // max(len(moving), 1)


def upsample(track: "array[int]", count: int, source: "array[int]", series: "array[int]") -> int:
    """Write a column to the end of `series`, a sample for each frame, and return its sum.

    `source` holds the column, and the gain that takes it to the channel's unit, in 65,536ths.
    """
    column, gain = source[:2]
    values, last = [0] * (count % BLOCK), 0
    for at in range(column, count // BLOCK * COLUMNS, COLUMNS):
        value = _clip((track[at] >> 6) * gain >> 10, SAMPLE_LIMIT)
        step = value - last
        values += [last + (step >> 2), last + (step >> 1), last + (3 * step >> 2), value]
        last = value
    for i, value in enumerate(values, MAX_SAMPLES - count):
        series[i] = value
    return sum(values)
