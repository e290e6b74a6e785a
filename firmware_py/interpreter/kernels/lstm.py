"""How an LSTM lies in memory. Gates go input, forget, cell, output.

The block is FIELDS; for each unit, four chained biases and its cell; and from `vector`, the input
vector and the hidden vector. The cells and the hidden vector are the state. The kernel clears it
first if `forget` is not 0, and keeps only that word's lowest bit: 1 is always, and 2 is once.

`gate_scales` are for the gates' input sums and then their recurrent sums. `low` and `high` bound a
cell, and the tanh fields bring it to the table's scale. Only Thumb uses the short cuts:
`quick`, `cell_shift` and `quick_output`.

The weights are as in dense.py, with a unit's gates as the four rows.
"""

from array import array

from ..runtime import const
from .words import block_of, chained, even, noise, scale_words, spread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FIELDS = """forget steps inputs units source_step target_step input_zero vector sums*4 gates*4
gate_scales*32 quick*24 cell_shift low high tanh_factor tanh_half tanh_shift
quick_output*4 output_scale*4 output_zero cell_scale*4"""
ANSWER = b"\x0b\x47\x27\xfa\x5a\xd4\xfb\x55\x09\x08\x2f\x0b"

_BODY = const(91)
_RECORD = const(5)


def block_bytes(units: int, inputs: int) -> int:
    return 4 * (_BODY + _RECORD * units + inputs + units)


def weight_bytes(units: int, inputs: int) -> int:
    return 4 * units * (even(inputs) + even(units))


def _quick(scale: "tuple[int, int]") -> "list[int]":
    """A limit whose low byte is the right shift, and the multiplier in two signed pieces.

    A sum within the limit does not saturate, and its product with each piece fits a word.
    """
    multiplier, shift = scale
    whole, right = multiplier << max(shift, 0), max(-shift, 0)
    limit = min((32767 << 31 + right) // (whole or 1), 1 << 16) - 256
    if limit < 0:
        return [0, 0, 0]
    upper = (whole + 0x8000) >> 16
    return [limit & -256 | right, whole - (upper << 16), upper]


def _quick_output(scale: "tuple[int, int]", zero: int) -> "list[int]":
    """The multiplier's top half, two addends, and the right shift.

    The product of the top halves, plus each addend, brackets the result, and mostly settles it.
    """
    multiplier, shift = scale
    if not -22 <= shift < 0:
        return [0, 0, 1, 0]
    middle = 2 * zero + 1 << -shift - 1
    return [multiplier >> 16, middle - 0x8002, middle + 0x10002, -shift]


def pack(sizes: tuple, zeros: tuple, clip: tuple, power: int, scales: list, biases: list) -> array:
    """The block. `sizes` is its first six fields, and the cell's scale is about 2**power.

    `scales` are the gates' eight, the cell's and the output's. `biases` has a row for each gate.
    """
    _, _, inputs, units, _, _ = sizes
    words = list(sizes) + [zeros[0], _BODY + _RECORD * units] + [0] * 8
    for encode in (scale_words, _quick):
        for scale in scales[:8]:
            words += encode(scale)
    cell, output = scales[8:]
    # The converter makes the cell's scale a power of two, and then a shift that cannot saturate.
    words.append(-cell[1] if cell[0] == 1 << 30 and cell[1] <= -14 else 0)
    shift = max(-power - 12, 0)
    words += list(clip) + [3 << max(power + 12, 0), 1 << shift >> 1, shift]
    words += _quick_output(output, zeros[1]) + scale_words(output) + [zeros[1]] + scale_words(cell)
    for four in zip(*biases):
        words += chained(list(four)) + [0]
    return block_of(words, even(inputs) + even(units))


def pack_weights(kernels: "Any", readers: list, units: int, inputs: int) -> bytearray:
    """Interleave with the dense `kernels`. `readers` give input weights, then recurrent ones."""
    weights = bytearray(weight_bytes(units, inputs))
    for index, read in enumerate(readers):
        recurrent, gate = divmod(index, 4)
        target = weights, gate + recurrent * 4 * even(inputs), len(weights) // units
        spread(kernels, read, range(units), units if recurrent else inputs, target)
    return weights


def trial(kernels: "Any") -> bytes:
    """An LSTM of odd sizes, with zero points, both shifts and saturation."""
    scales = [(1518500249 + 61234567 * at, 1 - at % 5) for at in range(8)]
    scales += [(1 << 30, -16), (1987654321, -22)]
    biases = [(9000 * gate - 7000, 11111, -4321 * gate) for gate in range(4)]
    block = pack((1, 4, 5, 3, 5, 3), (-7, 11), (-9000, 9000), -13, scales, biases)
    target = array("b", bytes(12))
    kernels.lstm(block, bytearray(noise(29, 120)), array("b", noise(40, 20)), target)
    return bytes(target)
