"""The specification of each scoring kernel. The viper and Thumb kernels give the same bits.

`frames` holds `count` frames (1 to 650), within the limits of frame.py. `series` is an
`array("h")` of 650 samples, whose last `count` belong to the excursion.
"""

from array import array

from ..frame import ACCEL_LIMIT_MG, AXES, GYRO_LIMIT, MAX_SAMPLES
from .layout import (
    ACCEL_MAG,
    FEATURE_COUNT,
    FIRST_WINDOW,
    GYRO_MAG,
    HIGHEST,
    HOP,
    LARGEST_STEP,
    LOWEST,
    OUTLINE_FIELDS,
    PARTS,
    RAW_HEIGHT,
    ROUGHNESS,
    SAMPLE_LIMIT,
    WINDOW,
    WINDOWS,
)
from .plain_features import window_features
from .plain_math import isqrt, log2_q12


def channel(frames: "array[int]", count: int, kind: int, series: "array[int]") -> int:
    """Write one channel to the end of `series`, and return its sum."""
    if kind < ACCEL_MAG:
        values = [frames[i * AXES + kind] for i in range(count)]
    else:
        first = 3 if kind == GYRO_MAG else 0
        values = [
            isqrt(frames[i] ** 2 + frames[i + 1] ** 2 + frames[i + 2] ** 2)
            for i in range(first, count * AXES, AXES)
        ]
    if kind == RAW_HEIGHT:
        # A milli-g times a sample squared, times 256, is 0.958 mm.
        values = [_clip(value >> 8) for value in _integrate(_integrate(values))]
    for i in range(count):
        series[MAX_SAMPLES - count + i] = values[i]
    return sum(values)


def _integrate(values: list[int]) -> list[int]:
    """The running sum, less the straight line that makes it end at zero."""
    total = sum(values)
    running = 0
    result = []
    for i, value in enumerate(values):
        running += value
        result.append(running - (i + 1) * total // len(values))
    return result


def _clip(value: int) -> int:
    return max(-SAMPLE_LIMIT, min(value, SAMPLE_LIMIT))


def normalise(series: "array[int]", count: int, reference: int) -> None:
    """Subtract the reference from the excursion, and pad it in front with zeros."""
    for i in range(MAX_SAMPLES):
        series[i] = _clip(series[i] - reference) if i >= MAX_SAMPLES - count else 0


def features(series: "array[int]", values: "array[int]") -> None:
    """Fill `values`, an `array("i")`, with a row of 18 features for each of the 22 windows."""
    for window in range(WINDOWS):
        start = FIRST_WINDOW + window * HOP
        for column, value in enumerate(window_features(list(series[start : start + WINDOW]))):
            values[window * FEATURE_COUNT + column] = value


def squash(values: "array[int]", table: "array[int]", out: "array[int]") -> None:
    """Bring rows of values to int8, each column through its own signed logarithm.

    `table` is an `array("i")`: the numbers of rows and columns, the index in `out` of the first
    result and the distance between its rows, then for each column its knee, the knee's logarithm,
    the lowest and highest logarithm kept, and the gain. abs(value) + knee fits in 31 bits.
    """
    rows, columns, first, stride = table[:4]
    for column in range(columns):
        knee, base, low, high, gain = table[4 + 5 * column : 9 + 5 * column]
        for row in range(rows):
            value = values[row * columns + column]
            level = log2_q12(abs(value) + knee) - base
            level = max(low, min(-level if value < 0 else level, high))
            out[first + row * stride + column] = (((level - low) * gain + 32768) >> 16) - 128


def outline(frames: "array[int]", count: int, values: "array[int]") -> int:
    """Outline each axis in `values` (see layout.py), and count the samples at the sensor's limit.

    `count` is at least PARTS. Means round down, and roughness is 16 times the mean step.
    """
    clipped = 0
    for axis in range(AXES):
        x = [frames[i * AXES + axis] for i in range(count)]
        sizes = [abs(x[i + 1] - x[i]) for i in range(count - 1)]
        at = axis * OUTLINE_FIELDS
        for part in range(PARTS):
            piece = x[part * count // PARTS : (part + 1) * count // PARTS]
            values[at + part] = sum(piece) // len(piece)
        values[at + LOWEST] = min(x)
        values[at + HIGHEST] = max(x)
        values[at + LARGEST_STEP] = max(sizes)
        values[at + ROUGHNESS] = (sum(sizes) << 4) // len(sizes)
        limit = ACCEL_LIMIT_MG if axis < 3 else GYRO_LIMIT
        clipped += sum(1 for value in x if abs(value) >= limit)
    return clipped
