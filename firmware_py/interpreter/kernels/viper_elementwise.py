"""The elementwise kernels for the viper emitter. They follow plain_elementwise.py."""

# Viper supplies the pointer types, casts any buffer to one, and refuses `-> None`.
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"
import micropython
from micropython import const

from .viper_scale import rescale, short

# elementwise.FIELDS
_START = const(0)
_WALK = const(1)
_END = const(2)
_SOURCE_AT = const(3)
_OTHER_AT = const(4)
_TARGET_AT = const(5)
_LOW = const(6)
_HIGH = const(7)
_OUTPUT_ZERO = const(8)
_FIRST = const(9)
_SECOND = const(14)
_SCALE = const(19)
_RESULT = const(23)

# elementwise.AXIS_FIELDS
_LENGTH = const(0)
_SOURCE_STEP = const(1)
_OTHER_STEP = const(2)
_TARGET_STEP = const(3)
_INDEX = const(4)

# elementwise.OPERAND_FIELDS
_ZERO = const(0)
_UPPER = const(1)
_LOWER = const(2)
_RIGHT = const(3)
_SIGN = const(4)

_AXIS = const(5)
_POSITION = const(0xFFFFFF)  # A 64-bit port loads a negative step without its sign.
_GATHER = const(0)
_ADD = const(1)
_MULTIPLY = const(2)


@micropython.viper
def _advance(words: ptr32) -> int:
    """Move to the next run of the innermost axis, as an odometer does. 0 after the last."""
    axis = words[_WALK] + _AXIS
    while axis < words[_END]:
        index = words[axis + _INDEX] + 1
        moves = 1
        if index == words[axis + _LENGTH]:
            moves -= index
            index = 0
        words[axis + _INDEX] = index
        words[_SOURCE_AT] = words[_SOURCE_AT] + moves * words[axis + _SOURCE_STEP]
        words[_OTHER_AT] = words[_OTHER_AT] + moves * words[axis + _OTHER_STEP]
        words[_TARGET_AT] = words[_TARGET_AT] + moves * words[axis + _TARGET_STEP]
        if index:
            return 1
        axis += _AXIS
    return 0


@micropython.viper
def _term(words: ptr32, operand: int, value: int) -> int:
    value = value * words[operand + _UPPER] + ((value * words[operand + _LOWER] + 1024) >> 11)
    right = words[operand + _RIGHT]
    if right:
        value = (((value + (value >> 31)) >> (right - 1)) + 1) >> 1
    return value if words[operand + _SIGN] == 1 else 0 - value


@micropython.viper
def _each(block: object, other: ptr8, source: ptr8, target: ptr8, kind: int):
    words = ptr32(block)
    inner = words[_WALK]
    low = high = zero = first_zero = second_zero = 0
    if kind != _GATHER:
        low = int(short(block, _LOW))
        high = int(short(block, _HIGH))
        zero = int(short(block, _OUTPUT_ZERO))
        first_zero = int(short(block, _FIRST + _ZERO))
        second_zero = int(short(block, _SECOND + _ZERO))
    words[_SOURCE_AT] = words[_START]
    words[_OTHER_AT] = 0
    words[_TARGET_AT] = 0
    more = 1
    while more:
        for index in range(words[inner + _LENGTH]):
            value = source[(words[_SOURCE_AT] + index * words[inner + _SOURCE_STEP]) & _POSITION]
            if kind != _GATHER:
                a = (value ^ 128) - 128 - first_zero
                b = other[words[_OTHER_AT] + index * words[inner + _OTHER_STEP]]
                b = (b ^ 128) - 128 - second_zero
                if kind == _ADD:
                    words[_RESULT] = int(_term(block, _FIRST, a)) + int(_term(block, _SECOND, b))
                else:
                    words[_RESULT] = a * b
                value = int(rescale(block, _RESULT, _SCALE))
                value = (low if value < low else high if value > high else value) + zero
            target[words[_TARGET_AT] + index * words[inner + _TARGET_STEP]] = value
        more = int(_advance(block))


def gather(block, weights, source, target):
    _each(block, source, source, target, _GATHER)


def add(block, weights, source, target):
    _each(block, weights, source, target, _ADD)


def multiply(block, weights, source, target):
    _each(block, weights, source, target, _MULTIPLY)
