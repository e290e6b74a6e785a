"""The LSTM kernel for the viper emitter. It follows plain_lstm.py."""

# Viper supplies the pointer types, casts any buffer to one, and refuses `-> None`.
# ruff: noqa: F821
# mypy: disable-error-code="arg-type,no-untyped-def"
import micropython
from micropython import const

from .sigmoid_table import TABLE
from .viper_dense import four, widen
from .viper_scale import rescale, short

# lstm.FIELDS
_FORGET = const(0)
_STEPS = const(1)
_INPUTS = const(2)
_UNITS = const(3)
_SOURCE_STEP = const(4)
_TARGET_STEP = const(5)
_INPUT_ZERO = const(6)
_VECTOR = const(7)
_SUMS = const(8)
_GATES = const(12)
_GATE_SCALES = const(16)
_LOW = const(73)
_HIGH = const(74)
_TANH_FACTOR = const(75)
_TANH_HALF = const(76)
_TANH_SHIFT = const(77)
_OUTPUT_SCALE = const(82)
_OUTPUT_ZERO = const(86)
_CELL_SCALE = const(87)
_BODY = const(91)

_RECORD = const(5)
_CELL = const(4)  # In a record.
_INPUT_GATE = const(0)
_FORGET_GATE = const(1)
_CELL_GATE = const(2)
_OUTPUT_GATE = const(3)
_SIGMOID_BITS = const(9)
_TANH_BITS = const(8)


@micropython.viper
def _squash(value: int, bits: int) -> int:
    """Sigmoid or tanh, by the bits of `value` that lie between two entries of the table."""
    table = ptr16(TABLE)
    position = 0 - value if value < 0 else value
    index = position >> bits
    if index > 255:
        index = 255
    result = (table[index] << bits) + (position & (1 << bits) - 1) * (
        table[index + 1] - table[index]
    )
    if bits == _SIGMOID_BITS:
        result = (result + 512) >> 10
        return 32768 - result if value < 0 else result
    result = ((result + 128) >> 8) - 32768
    return 0 - result if value < 0 else result


@micropython.viper
def _unit(block: object, record: int) -> int:
    """Update the cell of the unit at `record` from its gates, and return its hidden value."""
    words = ptr32(block)
    words[_SUMS] = words[_GATES + _INPUT_GATE] * int(short(block, _GATES + _CELL_GATE))
    kept = (words[_GATES + _FORGET_GATE] * int(short(block, record + _CELL)) + 1) >> 1
    cell = ((kept + (kept >> 31) + 8192) >> 14) + int(rescale(block, _SUMS, _CELL_SCALE))
    low = int(short(block, _LOW))
    high = words[_HIGH]
    cell = low if cell < low else high if cell > high else cell
    words[record + _CELL] = cell
    cell = (cell * words[_TANH_FACTOR] + words[_TANH_HALF]) >> words[_TANH_SHIFT]
    # tanh is flat long before this, and a larger value could outgrow a small integer.
    cell = -99999 if cell < -99999 else 99999 if cell > 99999 else cell
    words[_SUMS] = int(_squash(cell, _TANH_BITS)) * words[_GATES + _OUTPUT_GATE]
    return int(rescale(block, _SUMS, _OUTPUT_SCALE))


@micropython.viper
def lstm(block: object, weights: object, source: object, target: object):
    words = ptr32(block)
    out = ptr8(target)
    inputs = words[_INPUTS]
    units = words[_UNITS]
    input_zero = short(block, _INPUT_ZERO)
    zero = int(short(block, _OUTPUT_ZERO))
    columns = (inputs + 1) & -2
    hidden = words[_VECTOR] + columns
    if words[_FORGET]:
        words[_FORGET] = words[_FORGET] & 1
        for unit in range(units):
            words[hidden + unit] = 0
            words[_BODY + _RECORD * unit + _CELL] = 0
    for step in range(words[_STEPS]):
        widen(block, words[_VECTOR], source, step * words[_SOURCE_STEP], inputs, input_zero)
        start = step * words[_TARGET_STEP]
        for unit in range(units):
            first = unit * (columns + ((units + 1) & -2))
            record = _BODY + _RECORD * unit
            four(block, weights, first, words[_VECTOR], inputs, _GATES, record)
            four(block, weights, first + columns, hidden, units, _SUMS, 0)
            for gate in range(4):
                value = int(rescale(block, _GATES + gate, _GATE_SCALES + 4 * gate))
                value += int(rescale(block, _SUMS + gate, _GATE_SCALES + 4 * (4 + gate)))
                value = -32768 if value < -32768 else 32767 if value > 32767 else value
                bits = _TANH_BITS if gate == _CELL_GATE else _SIGMOID_BITS
                words[_GATES + gate] = int(_squash(3 * value, bits))
            value = int(_unit(block, record)) + zero
            out[start + unit] = -128 if value < -128 else 127 if value > 127 else value
        widen(block, hidden, target, start, units, zero)
