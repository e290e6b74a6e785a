"""How scores read on the belt: in centimetres when the leg's length is known, else in NRD."""

from . import signals, summary
from .button import TAP
from .summary import STANCES, Summary, divide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .panel import Panel

# The digit that is pulsed for each verdict, and its lines on the display.
_VERDICTS = {
    summary.ABSENT: (1, ["ABSENT"]),
    summary.TOO_CLOSE: (2, ["TOO CLOSE", "TO CALL"]),
    summary.PRESENT: (3, ["PRESENT"]),
}


class Units:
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


def _table(title: str, units: Units, scores: "list[int | None]") -> "tuple[list[str], list[int]]":
    """`scores` are the left and right bests, then the means."""
    left, right = scores[:2]
    difference = None if left is None or right is None else left - right
    texts = [units.text(score) for score in scores]
    lines = [
        title,
        "%-4s  left right" % units.name,
        "best%6s%6s" % (texts[0], texts[1]),
        "mean%6s%6s" % (texts[2], texts[3]),
        "L-R %6s" % units.text(difference),
    ]
    return lines, [units.whole(score) for score in scores]


def page_count(result: Summary) -> int:
    return len(result.directions) + (2 if result.asymmetry() else 1)


def page(result: Summary, number: int) -> "tuple[list[str], list[int]]":
    """The lines, and the numbers to pulse: each direction, the composite, then asymmetry."""
    units = Units(result.leg_length_mm)
    if number < len(result.directions):
        scores = [of(stance, number) for of in (result.best, result.mean) for stance in STANCES]
        return _table(result.directions[number], units, scores)
    if number == len(result.directions):
        scores = [result.composite(stance, means) for means in (False, True) for stance in STANCES]
        return _table("composite", Units(0), scores)
    difference = result.difference(result.anterior() or 0)
    digit, verdict = _VERDICTS[result.asymmetry() or summary.TOO_CLOSE]
    lines = ["anterior L-R", "%s %s" % (units.text(difference), units.name), "Over 4 cm:"]
    return lines + verdict + [""] * (2 - len(verdict)), [units.whole(difference), digit]


def browse(panel: "Panel", result: Summary, calibrated: dict) -> None:
    """A tap turns the page; a hold leaves. `calibrated` is keyed by direction."""
    number, count = 0, page_count(result)
    while True:
        lines, numbers = page(result, number)
        if lines[0] in calibrated:
            lines[-1] += " calib"
        lines = ["Results %d/%d" % (number + 1, count)] + lines + ["Tap:more Hold:OK"]
        spoken = "/".join(str(value) for value in [number + 1] + numbers)
        panel.show(lines, "%s %s" % (signals.RESULTS, spoken))
        if panel.answer() != TAP:
            return
        number = (number + 1) % count
