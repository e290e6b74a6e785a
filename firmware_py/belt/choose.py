"""Choosing the athlete, and keying in a number, with one button."""

from . import roster, signals
from .button import HOLD, TAP
from .results import Units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .panel import Panel


class Chooser:
    """Offers the roster in its order, or 1, 2, 3 and so on, going on from number `last`."""

    def __init__(self, panel: "Panel") -> None:
        self._panel = panel
        self.last = 0
        try:
            self._numbers = roster.numbers()
        except roster.RosterError as error:
            print(roster.PATH, error)
            panel.problem(signals.BAD_ROSTER, "line %d" % error.line)
            self._numbers = []

    def choose(self) -> roster.Athlete:
        number = self._after(self.last)
        while True:
            athlete = roster.find(number) if number in self._numbers else roster.Athlete(number)
            leg = Units(athlete.leg_length_mm).text(10000)
            lines = [
                "Athlete",
                str(number),
                athlete.name,
                "leg %s cm" % leg if athlete.leg_length_mm else "no leg length",
                "Tap: next",
                "Hold: choose",
            ]
            self._panel.show(lines, "%s %d" % (signals.ATHLETE, number), big=1)
            gesture = self._panel.answer()
            if gesture == HOLD:
                return athlete
            if gesture == TAP:
                number = self._after(number)
            else:
                number = key_in(self._panel, "Athlete's number") or number

    def _after(self, number: int) -> int:
        numbers = self._numbers
        if not numbers:
            return number % roster.MAX_NUMBER + 1
        return numbers[(numbers.index(number) + 1) % len(numbers) if number in numbers else 0]


def key_in(panel: "Panel", what: str, note: str = "") -> int:
    """Hundreds, tens and units, each counted up from 0."""
    entered = ""
    while len(entered) < 3:
        digit = 0
        while True:
            shown = entered + str(digit) + "_" * (2 - len(entered))
            lines = ["Key in", shown, what, note, "Tap: add 1", "Hold: next digit"]
            panel.show(lines, "%s %d" % (signals.DIGIT, digit), big=1)
            if panel.answer((TAP, HOLD)) == HOLD:
                break
            digit = (digit + 1) % 10
        entered += str(digit)
    return int(entered, 10)
