"""Finds an accelerometer's offsets and gains from one wearing, with no step for the wearer.

Between two moments of rest, vertical acceleration averages exactly 1 g. What the sensor reads
beyond that is its error, which for a vertical u is the sum of offset * u + gain * u * u over the
axes. Each stretch gives one equation, and ridge regression solves them in small integers.
"""

from array import array

from ..interpreter.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TERMS = const(6)
# A row of the normal equations ends with its right-hand side.
_WIDTH = const(7)
# Rest is never perfect, which matters most to a short stretch: n blocks weigh n / (n + this).
_HALF_WEIGHT_BLOCKS = const(40)
# (0.6 mg of noise / the error's usual size) squared, in 2**-20ths: 60 mg of offset, 2 % of gain.
_OFFSET_RIDGE = const(105)
_GAIN_RIDGE = const(940)
# With these limits no sum passes 29 bits. A stretch reads at most 256 mg wrong.
_MOST_STRETCHES = const(240)
_LARGEST_READING = const(2047)
_LARGEST_ERROR = const(4095)


class ErrorFit:
    """`scale` is the kernel of that name."""

    def __init__(self, scale: "Callable[[int, int, int], int]") -> None:
        self._scale = scale
        self._normal = array("i", bytes(4 * _TERMS * _WIDTH))
        self._work = array("i", self._normal)
        self._stretches = 0

    def begin(self) -> None:
        for at in range(_TERMS * _WIDTH):
            self._normal[at] = 0
        self._stretches = 0

    def add(self, sums: "array[int]", blocks: int) -> None:
        """One stretch, from what `run_sums` gave, which is spoilt."""
        normal = self._normal
        if self._stretches == _MOST_STRETCHES:
            self._stretches >>= 1
            for at in range(_TERMS * _WIDTH):
                normal[at] >>= 1
        self._stretches += 1
        blocks += _HALF_WEIGHT_BLOCKS
        for term in range(_TERMS):
            sums[term] = ((sums[term] // blocks) + 8) >> 4
        sums[_TERMS] = max(-_LARGEST_READING, min(sums[_TERMS] // blocks, _LARGEST_READING))
        for row in range(_TERMS):
            value, at = sums[row], row * _WIDTH
            for column in range(row, _WIDTH):
                normal[at + column] += value * sums[column]

    def solve(self, errors: "array[int]") -> None:
        """Write three offsets and three gains, in eighths of a milli-g at 1 g."""
        work, scale = self._work, self._scale
        for at in range(_TERMS * _WIDTH):
            work[at] = self._normal[at]
        # The matrix is symmetric, so Gaussian elimination needs only its upper half.
        for pivot in range(_TERMS):
            top = pivot * _WIDTH
            work[top + pivot] += _OFFSET_RIDGE if pivot < 3 else _GAIN_RIDGE
            size = work[top + pivot]
            for row in range(pivot + 1, _TERMS):
                value, at = work[top + row], row * _WIDTH
                for column in range(row, _WIDTH):
                    work[at + column] -= scale(value, work[top + column], size)
        for row in range(_TERMS - 1, -1, -1):
            at = row * _WIDTH
            size = work[at + row]
            error = scale(work[at + _TERMS], 1024, size)
            for column in range(row + 1, _TERMS):
                error -= scale(work[at + column], errors[column], size)
            errors[row] = max(-_LARGEST_ERROR, min(error, _LARGEST_ERROR))
