"""The window kernels for the viper emitter. They follow plain_window.py."""

# Viper supplies the pointer types, casts any buffer to one, and refuses `-> None`.
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"
import micropython
from micropython import const

from .viper_scale import rescale, short

# window.FIELDS
_ROWS = const(0)
_COLUMNS = const(1)
_ROW_STEP = const(2)
_COLUMN_STEP = const(3)
_TAP_ROWS = const(4)
_TAP_COLUMNS = const(5)
_TAP_ROW_STEP = const(6)
_TAP_COLUMN_STEP = const(7)
_DEPTH = const(8)
_REPEATS = const(9)
_LOW = const(10)
_HIGH = const(11)
_OUTPUT_ZERO = const(12)
_SUM = const(13)
_BODY = const(14)

_RECORD = const(5)
_SCALE = const(1)  # In a record, after the bias.
_MAXIMUM = const(0)
_AVERAGE = const(1)
_TOTAL = const(2)
_DEPTHWISE = const(3)


@micropython.viper
def _each(block: object, weights: object, source: ptr8, target: ptr8, kind: int):
    words = ptr32(block)
    filters = ptr8(weights)
    counts = ptr32(weights)
    low = int(short(block, _LOW))
    high = int(short(block, _HIGH))
    zero = int(short(block, _OUTPUT_ZERO))
    repeats = words[_REPEATS] if kind == _DEPTHWISE else 1
    step = words[_TAP_COLUMN_STEP]
    out = 0
    for window in range(words[_ROWS] * words[_COLUMNS]):
        row = window // words[_COLUMNS]
        start = row * words[_ROW_STEP] + (window - row * words[_COLUMNS]) * words[_COLUMN_STEP]
        weight = 0
        record = _BODY
        for channel in range(words[_DEPTH]):
            for _ in range(repeats):
                result = -128 if kind == _MAXIMUM else 0
                for line in range(words[_TAP_ROWS]):
                    at = start + channel + line * words[_TAP_ROW_STEP]
                    end = at + step * words[_TAP_COLUMNS]
                    while at < end:
                        value = (source[at] ^ 128) - 128
                        at += step
                        if kind == _DEPTHWISE:
                            result += value * ((filters[weight] ^ 128) - 128)
                            weight += 1
                        elif kind != _MAXIMUM:
                            result += value
                        elif value > result:
                            result = value
                if kind == _AVERAGE:
                    value = (0 - result if result < 0 else result) + (counts[window] >> 1)
                    value = value // counts[window]
                    result = 0 - value if result < 0 else value
                elif kind != _MAXIMUM:
                    words[_SUM] = result + words[record]
                    result = int(rescale(block, _SUM, record + _SCALE))
                    if kind == _DEPTHWISE:
                        record += _RECORD
                target[out] = (low if result < low else high if result > high else result) + zero
                out += 1


# Viper cannot point at None, so the block stands in where there are no weights.
def maximum(block, weights, source, target):
    _each(block, block, source, target, _MAXIMUM)


def average(block, weights, source, target):
    _each(block, weights, source, target, _AVERAGE)


def total(block, weights, source, target):
    _each(block, block, source, target, _TOTAL)


def depthwise(block, weights, source, target):
    _each(block, weights, source, target, _DEPTHWISE)
