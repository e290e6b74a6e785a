"""The LSTM and dense kernels in plain Python: the specification of the faster ones."""

from array import array

from .fixed_point import high_product, shift_right
from .layout import BODY, TANH_FACTOR, TANH_SHIFT, VECTOR, even
from .sigmoid import TABLE


def _clamp(value: int, low: int = -32768, high: int = 32767) -> int:
    return low if value < low else high if value > high else value


def _wrap(value: int) -> int:
    """As a 32-bit register would hold it."""
    return ((value + 0x80000000) & 0xFFFFFFFF) - 0x80000000


def _rescale(value: int, block: array, scale: int) -> int:
    """Times the scale at block[scale], saturated to int16."""
    left, low, high, right = block[scale : scale + 4]
    return _clamp(shift_right(high_product(_wrap(value << left), high << 16 | low), right))


def _dot(weights: bytearray, at: int, vector: "list[int]") -> int:
    total = 0
    for value in vector:
        total += (weights[at] - 128) * value
        at += 4
    return total


def _interpolate(position: int, bits: int) -> int:
    index, fraction = divmod(min(position, 255 << bits), 1 << bits)
    return (TABLE[index] << bits) + fraction * (TABLE[index + 1] - TABLE[index])


def _sigmoid(value: int) -> int:
    """From units of 2**-12 / 3 to units of 2**-15."""
    result = (_interpolate(abs(value), 9) + 512) >> 10
    return result if value >= 0 else 32768 - result


def _tanh(value: int) -> int:
    """In the same units, as tanh(x) = 2 sigmoid(2x) - 1."""
    result = ((_interpolate(abs(value), 8) + 128) >> 8) - 32768
    return result if value >= 0 else -result


def lstm(block: array, weights: bytearray, source: array, target: array) -> None:
    """One sequence, from a zero state."""
    steps, inputs, units, source_stride, target_stride, input_zero, zero, low, high = block[:VECTOR]
    tanh_factor, tanh_shift = block[TANH_FACTOR], block[TANH_SHIFT]
    hidden, cells = [0] * units, [0] * units
    for step in range(steps):
        vector = [source[step * source_stride + index] - input_zero for index in range(inputs)]
        for unit in range(units):
            gates = []
            for gate in range(4):
                at = 4 * unit * (even(inputs) + even(units)) + gate
                fresh = _dot(weights, at, vector) + block[BODY + 40 + 5 * unit + gate]
                recurrent = _dot(weights, at + 4 * even(inputs), hidden)
                fresh = _rescale(fresh, block, BODY + 4 * gate)
                recurrent = _rescale(recurrent, block, BODY + 16 + 4 * gate)
                gates.append((_tanh if gate == 2 else _sigmoid)(3 * _clamp(fresh + recurrent)))
            admit, forget, candidate, emit = gates

            kept = shift_right(high_product(forget * cells[unit], 1 << 30), 14)
            added = _rescale(admit * candidate, block, BODY + 32)
            cell = cells[unit] = _clamp(kept + added, low, high)
            squashed = _tanh((cell * tanh_factor + (1 << tanh_shift >> 1)) >> tanh_shift)
            output = _rescale(squashed * emit, block, BODY + 36) + zero
            target[step * target_stride + unit] = _clamp(output, -128, 127)
        hidden = [target[step * target_stride + unit] - zero for unit in range(units)]


def dense(block: array, weights: bytearray, source: array, target: array) -> None:
    rows, inputs, units, _, _, input_zero, zero, low, high = block[:VECTOR]
    for row in range(rows):
        vector = [source[row * inputs + index] - input_zero for index in range(inputs)]
        for unit in range(units):
            group, lane = divmod(unit, 4)
            record = BODY + 20 * group
            total = _dot(weights, 4 * group * even(inputs) + lane, vector) + block[record + lane]
            output = _rescale(total, block, record + 4 + 4 * lane) + zero
            target[row * units + unit] = _clamp(output, low, high)
