"""All that the belt can say with an LED or a buzzer, and every problem that it can report.

In a pattern "." is a short pulse, "-" a long one, "~" a flutter and "'" a tick. A digit is that
many short pulses, or one long for 0. A space is a pause and "/" a longer one. Testers learn these
from docs/field-card.md, so a pattern or a number never changes its meaning.
"""

from ..interpreter.runtime import const

ATHLETE = ".-"
RESUME = "..-"
DIGIT = "...-"
STAND = "--"
DONE = "---"
LISTENING = "'"
SAVED = "."
SCORE = ".--"
VOIDED = ".-."
TAPE = ".-.-"
WHICH_TAPES = ".-.."
RESULTS = "..--"
PROBLEM = "~"

NO_SENSOR = const(11)
LOOSE_WIRE = const(12)
OVERFLOW = const(13)
BUTTON_STUCK = const(14)
BELT_FAULT = const(15)
LOW_BATTERY = const(16)
UNKNOWN_SENSOR = const(17)
DISK_FULL = const(21)
DISK_FAULT = const(22)
BAD_MODEL = const(23)
BAD_CONFIG = const(24)
BAD_ROSTER = const(25)
SYNTHETIC = const(26)
RESULTS_ONLY = const(27)
UPSIDE_DOWN = const(31)
BACK_TO_FRONT = const(32)
NOT_UPRIGHT = const(33)
NOT_STILL = const(34)
LEANT_BACK = const(35)
TOO_LONG = const(41)
TOO_SHORT = const(42)
CLIPPED = const(43)
TURNED = const(44)
STUMBLE = const(45)
UNFAMILIAR = const(46)
WRONG_DIRECTION = const(47)
NO_REACH = const(48)
BAD_TAPE = const(51)
BAD_CALIBRATION = const(52)

LET_GO = "Let go for Hold"


def ready(leg: int, direction: int, practice: bool, trial: int) -> str:
    """Longs for the leg, shorts for the direction, a long if it is practice, then the trial."""
    return "%s%s%s %d" % ("-" * (leg + 1), "." * (direction + 1), "-" if practice else "", trial)
