"""Choosing the athlete with one button."""

from . import roster, signals
from .button import HOLD, TAP
from .results import Units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .panel import Panel


class Chooser:
    """Offers the roster in its order, or 1, 2, 3 and so on, going on from the last one chosen."""

    def __init__(self, panel: "Panel") -> None:
        self._panel = panel
        self._last = 0
        try:
            self._numbers = roster.numbers()
        except roster.RosterError as error:
            print(roster.PATH, error)
            panel.problem(signals.BAD_ROSTER, "line %d" % error.line)
            self._numbers = []

    def choose(self) -> roster.Athlete:
        number = self._after(self._last)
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
                self._last = number
                return athlete
            number = self._after(number) if gesture == TAP else self._key_in() or number

    def _after(self, number: int) -> int:
        numbers = self._numbers
        if not numbers:
            return number % roster.MAX_NUMBER + 1
        return numbers[(numbers.index(number) + 1) % len(numbers) if number in numbers else 0]

    def _key_in(self) -> int:
        """Hundreds, tens and units, each counted up from 0."""
        entered = ""
        while len(entered) < 3:
            digit = 0
            while True:
                shown = entered + str(digit) + "_" * (2 - len(entered))
                lines = ["Number", shown, "", "Tap: add 1", "Hold: next digit"]
                self._panel.show(lines, "%s %d" % (signals.DIGIT, digit), big=1)
                if self._panel.answer((TAP, HOLD)) == HOLD:
                    break
                digit = (digit + 1) % 10
            entered += str(digit)
        return int(entered, 10)
