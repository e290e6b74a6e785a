"""The scoring kernels in viper. plain.py says what each one computes; none allocates.

To be right on every port, these and viper_features.py keep to a small part of viper:
- no unary minus, which overwrites its operand up to MicroPython 1.28;
- no constant over 0x3FFFFFFF, and no such value passed to a function: it becomes an object;
- ptr16 loads are unsigned, and so are ptr32 loads on a 64-bit port, so signs are put back.
"""
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"

import micropython
from micropython import const

from .viper_features import features, log2_q12  # noqa: F401

_AXES = const(6)
_SAMPLES = const(650)
_LIMIT = const(4095)
_SIGN = const(0x8000)
_ACCEL_MAG = const(6)
_GYRO_MAG = const(7)
_RAW_HEIGHT = const(8)
_ACCEL_LIMIT = const(2000)
_GYRO_LIMIT = const(4000)
_GYRO_X = const(3)

# An outline's fields for one axis, after the means of its parts.
_PARTS = const(6)
_LOWEST = const(6)
_HIGHEST = const(7)
_LARGEST_STEP = const(8)
_ROUGHNESS = const(9)
_FIELDS = const(10)

# A squash table's head, and then its constants for each column.
_ROWS = const(0)
_COLUMNS = const(1)
_FIRST = const(2)
_STRIDE = const(3)
_HEAD = const(4)
_KNEE = const(0)
_KNEE_LEVEL = const(1)
_LOW = const(2)
_HIGH = const(3)
_GAIN = const(4)
_CONSTANTS = const(5)


@micropython.viper
def channel(frames: ptr16, count: int, kind: int, buffer: object) -> int:
    series = ptr16(buffer)
    at = kind
    if kind >= _ACCEL_MAG:
        at = 0
    if kind == _GYRO_MAG:
        at = _GYRO_X
    total = 0
    for i in range(_SAMPLES - count, _SAMPLES):
        value = (frames[at] ^ _SIGN) - _SIGN
        if kind >= _ACCEL_MAG:
            y = (frames[at + 1] ^ _SIGN) - _SIGN
            z = (frames[at + 2] ^ _SIGN) - _SIGN
            square = value * value + y * y + z * z
            value = 0
            bit = 4096
            while bit:
                if (value + bit) * (value + bit) <= square:
                    value += bit
                bit >>= 1
        series[i] = value
        total += value
        at += _AXES
    if kind == _RAW_HEIGHT:
        return int(_height(buffer, count, total))
    return total


@micropython.viper
def _height(series: ptr16, count: int, total: int) -> int:
    """Integrate twice. The first turn only finds the sum that the second integral needs."""
    # Each line is drawn by whole steps and a remainder, since (i + 1) * sum overflows.
    step = total // count
    rest = total - step * count
    height = 0
    total = 0
    for turn in range(2):
        second_step = height // count
        second_rest = height - second_step * count
        speed = 0
        height = 0
        owed = 0
        second_owed = 0
        for i in range(_SAMPLES - count, _SAMPLES):
            speed += series[i] - step
            owed += rest
            if owed >= count:
                owed -= count
                speed -= 1
            height += speed - second_step
            second_owed += second_rest
            if second_owed >= count:
                second_owed -= count
                height -= 1
            if turn:
                value = height >> 8
                if value > _LIMIT:
                    value = _LIMIT
                if value + _LIMIT < 0:
                    value = 0 - _LIMIT
                series[i] = value
                total += value
    return total


@micropython.viper
def normalise(series: ptr16, count: int, reference: int):
    for i in range(_SAMPLES):
        value = 0
        if i + count >= _SAMPLES:
            value = (series[i] ^ _SIGN) - _SIGN - reference
        if value > _LIMIT:
            value = _LIMIT
        if value + _LIMIT < 0:
            value = 0 - _LIMIT
        series[i] = value


@micropython.viper
def squash(values: ptr32, table: ptr32, out: ptr8):
    sign = 1
    sign <<= 31
    word = sign + sign - 1
    columns = table[_COLUMNS]
    for column in range(columns):
        at = _HEAD + _CONSTANTS * column
        low = ((table[at + _LOW] & word) ^ sign) - sign
        high = ((table[at + _HIGH] & word) ^ sign) - sign
        for row in range(table[_ROWS]):
            value = ((values[row * columns + column] & word) ^ sign) - sign
            size = value
            if value < 0:
                size = 0 - value
            size += table[at + _KNEE]
            # The logarithm reads 13 bits, so dropping two of 31 keeps the argument a small int.
            level = 0 - table[at + _KNEE_LEVEL]
            if size >> 29:
                size >>= 2
                level += 2 << 12
            level += int(log2_q12(size))
            if value < 0:
                level = 0 - level
            if level > high:
                level = high
            if level < low:
                level = low
            level = ((level - low) * table[at + _GAIN] + 32768) >> 16
            out[table[_FIRST] + row * table[_STRIDE] + column] = level - 128


@micropython.viper
def outline(frames: ptr16, count: int, values: ptr32) -> int:
    clipped = 0
    limit = _ACCEL_LIMIT
    for axis in range(_AXES):
        if axis == _GYRO_X:
            limit = _GYRO_LIMIT
        before = (frames[axis] ^ _SIGN) - _SIGN
        low = before
        high = before
        largest = 0
        travel = 0
        start = 0
        for part in range(_PARTS):
            end = (part + 1) * count // _PARTS
            total = 0
            for i in range(start, end):
                value = (frames[i * _AXES + axis] ^ _SIGN) - _SIGN
                total += value
                if value < low:
                    low = value
                if value > high:
                    high = value
                if value >= limit or value + limit <= 0:
                    clipped += 1
                size = value - before
                if size < 0:
                    size = 0 - size
                if size > largest:
                    largest = size
                travel += size
                before = value
            values[axis * _FIELDS + part] = total // (end - start)
            start = end
        at = axis * _FIELDS
        values[at + _LOWEST] = low
        values[at + _HIGHEST] = high
        values[at + _LARGEST_STEP] = largest
        values[at + _ROUGHNESS] = (travel << 4) // (count - 1)
    return clipped
