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
_CHOICE = "|Hold: repeat it|Tap: keep it"

# What is wrong, then what to do, as lines of the display. One string each keeps the heap small.
# "%s" is a detail, such as the line of the roster.
PROBLEMS = {
    NO_SENSOR: "No sensor|Push its 4 wires|home, then tap|%s",
    LOOSE_WIRE: "Loose wire|Push the sensor|wires home, tap,|and reach again|%s",
    OVERFLOW: "Samples lost|Tap, then reach|again",
    BUTTON_STUCK: "Button stuck|Let go of it, or|free it",
    BELT_FAULT: "Belt fault|Saved reaches|are safe. Switch|off and on|%s",
    LOW_BATTERY: "Battery low|%s|Change it soon.|Tap: go on",
    UNKNOWN_SENSOR: "Unknown sensor|%s|Fit another. See|reachbelt doctor",
    DISK_FULL: "Memory full|Saved reaches|are safe. Run|reachbelt pull|--erase",
    DISK_FAULT: "Memory fault|Tap to try again|If it returns:|reachbelt pull",
    BAD_MODEL: "Model fault|Tap: record with|no scores. Later|reachbelt flash",
    BAD_CONFIG: "Bad settings|Mend config.json|and run|reachbelt flash",
    BAD_ROSTER: "Bad roster|Tap: go on with|numbers only.|Mend roster.csv|%s",
    SYNTHETIC: "Synthetic model|Its scores mean|nothing for real|people.|Tap: go on",
    RESULTS_ONLY: "Memory low|Tap: go on with|results only.|For recordings:|pull --erase",
    UPSIDE_DOWN: "Upside down|Turn the belt|over, then tap",
    BACK_TO_FRONT: "Back to front?|Sensor on spine,|facing out. Tap|Hold: it is so",
    NOT_UPRIGHT: "Not upright|Level the belt,|stand tall, then|tap",
    NOT_STILL: "Not still|Both feet down,|no talking. Tap",
    LEANT_BACK: "Leant back|Back to front?|Hold: refit and|start again|Tap: keep it",
    TOO_LONG: "Too long|Reach in 12 s" + _CHOICE,
    TOO_SHORT: "Too short|Reach slowly" + _CHOICE,
    CLIPPED: "Jolt|Tighten the belt" + _CHOICE,
    TURNED: "Belt slipped|Put it back" + _CHOICE,
    STUMBLE: "Stumble|Lost balance?" + _CHOICE,
    UNFAMILIAR: "Unusual reach|Score is unsure" + _CHOICE,
    WRONG_DIRECTION: "Wrong direction?|It looked like|%s" + _CHOICE,
    NO_REACH: "No reach found|Nothing saved.|Tap, stand still|and reach again",
    BAD_TAPE: "Tape not used|It cannot be|right. Tap, and|key it in again,|or 000",
    BAD_CALIBRATION: "Bad calibration|in roster.csv,|%s|Tap: go on|without it",
}


def ready(leg: int, direction: int, practice: bool, trial: int) -> str:
    """Longs for the leg, shorts for the direction, a long if it is practice, then the trial."""
    return "%s%s%s %d" % ("-" * (leg + 1), "." * (direction + 1), "-" if practice else "", trial)
