"""What a test comes to: bests, means, composites and the left-right difference.

Scores are NRD x 100 and lengths are millimetres, all integers, so that a board and a host agree
to the last digit. What cannot be worked out is None.

    summary = Summary(DIRECTIONS, [("left", 0, 6120), ("right", 0, 5480)], 940, margin=150)
    summary.to_mm(summary.difference(0)), summary.asymmetry()  # 60, "present"
"""

from ..frame import DIRECTIONS
from ..interpreter.runtime import const
from .protocol import STANCES
from .units import divide

PRESENT = "present"
ABSENT = "absent"
TOO_CLOSE = "too close to call"

# An anterior left-right difference over 4 cm is the usual flag (Plisky 2006).
ASYMMETRY_MM = const(40)
# With no leg length, a verdict must hold for every leg between these two.
_SHORT_LEG_MM = const(700)
_LONG_LEG_MM = const(1200)


class Summary:
    """The figures of one test.

    `reaches` holds (stance, index into `directions`, score) for each reach that counts.
    `leg_length_mm` is 0 when unknown. `margin` is the Scorer's `asymmetry_margin`; a model
    that has none can call nothing.
    """

    def __init__(
        self,
        directions: "tuple[str, ...] | list[str]",
        reaches: "list[tuple[str, int, int]]",
        leg_length_mm: int,
        margin: "int | None",
    ) -> None:
        self.directions = list(directions)
        self.leg_length_mm = leg_length_mm
        self.margin = margin
        self._reaches = reaches

    def scores(self, stance: str, direction: int) -> "list[int]":
        return [score for s, d, score in self._reaches if s == stance and d == direction]

    def best(self, stance: str, direction: int) -> "int | None":
        scores = self.scores(stance, direction)
        return max(scores) if scores else None

    def mean(self, stance: str, direction: int) -> "int | None":
        scores = self.scores(stance, direction)
        return divide(sum(scores), len(scores)) if scores else None

    def composite(self, stance: str, of_means: bool = False) -> "int | None":
        """The mean over all directions of their bests, or of their means."""
        total = 0
        for direction in range(len(self.directions)):
            value = self.mean(stance, direction) if of_means else self.best(stance, direction)
            if value is None:
                return None
            total += value
        return divide(total, len(self.directions)) if self.directions else None

    def difference(self, direction: int) -> "int | None":
        """The best on the left leg less the best on the right."""
        left, right = (self.best(stance, direction) for stance in STANCES)
        return None if left is None or right is None else left - right

    def anterior(self) -> "int | None":
        """The index of the anterior direction, which a bundle need not have."""
        return self.directions.index(DIRECTIONS[0]) if DIRECTIONS[0] in self.directions else None

    def to_mm(self, score: "int | None") -> "int | None":
        if score is None or not self.leg_length_mm:
            return None
        return divide(score * self.leg_length_mm, 10000)

    def asymmetry(self) -> "str | None":
        """A verdict only when the whole interval of the difference lies on one side of 4 cm."""
        anterior = self.anterior()
        difference = None if anterior is None else self.difference(anterior)
        if difference is None:
            return None
        if self.margin is None:
            return TOO_CLOSE
        limit = ASYMMETRY_MM * 10000
        if (abs(difference) - self.margin) * (self.leg_length_mm or _SHORT_LEG_MM) > limit:
            return PRESENT
        if (abs(difference) + self.margin) * (self.leg_length_mm or _LONG_LEG_MM) <= limit:
            return ABSENT
        return TOO_CLOSE
