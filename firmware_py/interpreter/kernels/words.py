"""How numbers are written into blocks, for all the families.

A family's FIELDS names the first words of its block; `sums*4` is a field of four words.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def even(count: int) -> int:
    return count + (count & 1)


def wrap(value: int) -> int:
    """As a 32-bit register would hold it."""
    if -0x3FFFFFFF <= value <= 0x3FFFFFFF:  # Spares a board the big integers.
        return value
    return ((value + 0x80000000) & 0xFFFFFFFF) - 0x80000000


def scale_words(scale: "tuple[int, int]") -> "list[int]":
    """Left shift, the multiplier's low and high 16 bits, and right shift."""
    multiplier, shift = scale
    return [max(shift, 0), multiplier & 0xFFFF, multiplier >> 16, max(-shift, 0)]


def bound_words(zero: int, low: int, high: int) -> "list[int]":
    """The fields low, high and output_zero. The bounds apply before the zero point is added."""
    return [low - zero, high - zero, zero]


def chained(biases: "list[int]") -> "list[int]":
    """Four rows' biases, each plus 256 times the next word, as the Thumb loop holds its sums."""
    for row in (2, 1, 0):
        biases[row] = wrap(biases[row] + (biases[row + 1] << 8))
    return biases


def block_of(words: "list[int]", spare: int) -> array:
    """An array of words and then zeros. MicroPython would give a grown one room to spare."""
    block = array("i", bytes(4 * (len(words) + spare)))
    block[: len(words)] = array("i", words)
    return block


def spread(
    kernels: "Any", read: "Callable[[int, int], bytes]", rows: range, columns: int, target: tuple
) -> None:
    """Interleave rows of a matrix. `target` is the weights, the first row's byte, and a step."""
    weights, first, step = target
    chunk = max(1024 // columns, 1)
    for done in range(0, len(rows), chunk):
        count = min(chunk, len(rows) - done)
        block = array("i", (count, columns, first + done * step, step))
        kernels.interleave(block, None, read(rows[done] * columns, count * columns), weights)


def noise(seed: int, count: int) -> bytes:
    return bytes(index * index * index % 251 for index in range(seed, seed + count))
