"""The LSTM kernel in plain Python: the specification of the faster ones."""

from array import array

from ..runtime import const
from .fixed_point import clamp, high_product, rescale, shift_right
from .lstm import FIELDS
from .plain_dense import bias, dot
from .plain_fields import read
from .sigmoid_table import TABLE
from .words import even

_FORGET = const(0)
_RECORD = const(5)
_CELL = const(4)  # In a record.
_CELL_GATE = const(2)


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
    """One sequence."""
    it = read(block, FIELDS)
    state = it.vector + even(it.inputs)
    scales = [it.gate_scales[at : at + 4] for at in range(0, 32, 4)]
    if it.forget:
        block[_FORGET] &= 1
        for unit in range(it.units):
            block[state + unit] = block[it.body + _RECORD * unit + _CELL] = 0
    for step in range(it.steps):
        vector = [source[step * it.source_step + at] - it.input_zero for at in range(it.inputs)]
        hidden = list(block[state : state + it.units])
        for unit in range(it.units):
            record, gates = it.body + _RECORD * unit, []
            for gate in range(4):
                at = 4 * unit * (even(it.inputs) + even(it.units)) + gate
                fresh = rescale(dot(weights, at, vector) + bias(block, record, gate), scales[gate])
                past = rescale(dot(weights, at + 4 * even(it.inputs), hidden), scales[4 + gate])
                gates.append((_tanh if gate == _CELL_GATE else _sigmoid)(3 * clamp(fresh + past)))
            input_gate, forget_gate, cell_gate, output_gate = gates

            kept = shift_right(high_product(forget_gate * block[record + _CELL], 1 << 30), 14)
            added = rescale(input_gate * cell_gate, it.cell_scale)
            cell = block[record + _CELL] = clamp(kept + added, it.low, it.high)
            squashed = _tanh((cell * it.tanh_factor + it.tanh_half) >> it.tanh_shift)
            output = rescale(squashed * output_gate, it.output_scale) + it.output_zero
            output = clamp(output, -128, 127)
            target[step * it.target_step + unit] = output
            block[state + unit] = output - it.output_zero
