"""Keying in a number with one button."""

from . import signals
from .button import HOLD, TAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .panel import Panel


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
