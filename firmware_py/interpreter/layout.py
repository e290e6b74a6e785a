"""How a layer lies in memory. Every kernel is called as kernel(block, weights, source, target).

`weights` is a bytearray of four matrix rows at a time, interleaved, so that one 32-bit load
fetches a column of all four. Each byte is a weight plus 128. Columns are padded to an even count.

`block` is an array("i") of settings and working space:

    header   the words named below
    LSTM     ten scales (the gates' input sums, their recurrent sums, the cell, the output);
             for each unit, four biases and its cell; the input vector; the hidden vector
    dense    for each four units, four biases and four scales; the input vector

A scale is four words: left shift, the multiplier's low and high 16 bits, right shift.
A vector holds values less their zero point. Gates go input, forget, cell, output.
"""

from array import array

# A dense layer's steps are its rows of input. LOW and HIGH bound its output, or an LSTM's cell.
STEPS, INPUTS, UNITS, SOURCE_STRIDE, TARGET_STRIDE, INPUT_ZERO, OUTPUT_ZERO, LOW, HIGH = range(9)
VECTOR = 9  # the index of the input vector
TANH_FACTOR, TANH_SHIFT = 10, 11  # from the cell's scale to the table's; 0 in a dense layer
SUMS = 12  # eight words of working space
BODY = 20


def even(count: int) -> int:
    return count + (count & 1)


def _scale(multiplier: int, shift: int) -> "list[int]":
    return [max(shift, 0), multiplier & 0xFFFF, multiplier >> 16, max(-shift, 0)]


def _block(header: "tuple[int, ...]", body: "list[int]", space: int, tanh: "list[int]") -> array:
    return array("i", list(header) + [BODY + len(body)] + tanh + [0] * 8 + body + [0] * space)


def _interleave(weights: bytearray, at: int, row: bytes) -> None:
    for byte in row:
        weights[at] = byte ^ 128
        at += 4


def pack_lstm(  # type: ignore[no-untyped-def]
    header: "tuple[int, ...]", power: int, scales: list, biases: list, matrices
) -> "tuple[array, bytearray]":
    """`header` runs from STEPS to HIGH, and the cell's scale is 2**power.

    `matrices` are the four gates' input weights and then their recurrent weights.
    """
    units = header[UNITS]
    inputs = even(header[INPUTS])
    columns = inputs + even(units)
    weights = bytearray(4 * units * columns)
    for index, matrix in enumerate(matrices):
        first = index % 4 + index // 4 * 4 * inputs
        for unit in range(units):
            _interleave(weights, first + 4 * unit * columns, matrix[unit])
    body = [word for scale in scales for word in _scale(*scale)]
    for unit in range(units):
        body += [bias[unit] for bias in biases] + [0]
    tanh = [3 << max(power + 12, 0), max(-power - 12, 0)]
    return _block(header, body, columns, tanh), weights


def pack_dense(  # type: ignore[no-untyped-def]
    header: "tuple[int, ...]", scales: list, biases: "tuple[int, ...]", matrix
) -> "tuple[array, bytearray]":
    """`header` runs from STEPS to HIGH. There is a scale for each unit."""
    units = header[UNITS]
    columns = even(header[INPUTS])
    groups = (units + 3) // 4
    weights = bytearray(4 * groups * columns)
    body = [0] * (20 * groups)
    for unit in range(units):
        group, lane = divmod(unit, 4)
        _interleave(weights, 4 * group * columns + lane, matrix[unit])
        body[20 * group + lane] = biases[unit]
        at = 20 * group + 4 + 4 * lane
        body[at : at + 4] = _scale(*scales[unit])
    return _block(header, body, columns, [0, 0]), weights
