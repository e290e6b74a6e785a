"""The estimate that a score starts from: the direction's mean, and a slope for each peak."""

from array import array

from ..interpreter.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .movement import Movement

# The terms are the four peaks, then the leg's length.
_DROP = const(0)
_TILT = const(1)
_ROLL = const(2)
TURN_TERM = const(3)
_LEG = const(4)
_TERMS = const(5)
# With these, and slopes under 2**17, no sum passes 30 bits.
FURTHEST = const(2047)
MOST_POOLED = const(1000)


class Linear:
    """Estimates a reach from its peaks.

    `settings` is scorer.json's "linear". Its lists are by direction, then for an unknown one.
    One reach's peaks are noisy, so `pooling` 4,096ths of its estimate are the mean of the
    wearing's estimates in that direction.
    """

    def __init__(self, settings: dict) -> None:
        self._means: list[int] = settings["means"]
        self._centres = [array("i", row) for row in settings["centres"]]
        self._slopes = [array("i", row) for row in settings["slopes"]]
        self._lowest, self._highest = settings["range"]
        self._pooling: int = settings["pooling"]
        self._terms = array("i", bytes(4 * _TERMS))
        self._totals = [0] * len(self._means)
        self._counts = [0] * len(self._means)

    def begin(self) -> None:
        for direction in range(len(self._means)):
            self._totals[direction] = self._counts[direction] = 0

    def observe(self, movement: "Movement", leg_mm: int, direction: int) -> None:
        if self._counts[direction] < MOST_POOLED:
            self._totals[direction] += self._unpooled(movement, leg_mm, direction)
            self._counts[direction] += 1

    def estimate(self, movement: "Movement", leg_mm: int, direction: int) -> int:
        """NRD x 100, for the reach just measured."""
        own, count = self._unpooled(movement, leg_mm, direction), self._counts[direction]
        if count:
            return own + ((self._totals[direction] // count - own) * self._pooling >> 12)
        return own

    def _unpooled(self, movement: "Movement", leg_mm: int, direction: int) -> int:
        terms, peaks = self._terms, movement.peaks
        centres, slopes = self._centres[direction], self._slopes[direction]
        # The legs mirror each other, so roll and turn count by their size.
        terms[_DROP], terms[_TILT] = peaks[_DROP] * 1000 // leg_mm, peaks[_TILT]
        terms[_ROLL], terms[_LEG] = abs(peaks[_ROLL]), leg_mm
        terms[TURN_TERM] = abs(peaks[TURN_TERM]) if movement.has_gyro else centres[TURN_TERM]
        total = self._means[direction]
        for i in range(_TERMS):
            total += max(-FURTHEST, min(terms[i] - centres[i], FURTHEST)) * slopes[i] >> 8
        return int(max(self._lowest, min(total, self._highest)))
