"""How a score reads on the belt: in centimetres when the leg's length is known, else in NRD."""


def divide(numerator: int, denominator: int) -> int:
    """Rounds half away from zero, so that swapping left and right changes only the sign."""
    size = (2 * abs(numerator) + denominator) // (2 * denominator)
    return -size if numerator < 0 else size


def can_calibrate(scored: int, taped: int) -> bool:
    """Whether a tape is near enough to its score for neither to be a slip: within half again."""
    return 2 * scored <= 3 * taped and 2 * taped <= 3 * scored


class Units:
    """Writes scores for one athlete."""

    def __init__(self, leg_length_mm: int) -> None:
        self.name = "cm" if leg_length_mm else "%"
        self._scale = leg_length_mm or 1000

    def whole(self, score: "int | None") -> int:
        """The size alone, to be pulsed. A missing score is 0."""
        return abs(divide((score or 0) * self._scale, 100000))

    def text(self, score: "int | None") -> str:
        if score is None:
            return "-"
        tenths = divide(score * self._scale, 10000)
        return "%s%d.%d" % ("-" if tenths < 0 else "", abs(tenths) // 10, abs(tenths) % 10)
