"""The words for each problem. They are on the heap only while one is being reported."""

from . import signals

_CHOICE = "|Hold: repeat it|Tap: keep it"

# What is wrong, then what to do, as lines of the display.
# "%s" is a detail, such as the line of the roster.
PROBLEMS = {
    signals.NO_SENSOR: "No sensor|Push its 4 wires|home, then tap|%s",
    signals.LOOSE_WIRE: "Loose wire|Push the sensor|wires home, tap,|and reach again|%s",
    signals.OVERFLOW: "Samples lost|Tap, then reach|again",
    signals.BUTTON_STUCK: "Button stuck|Let go of it, or|free it",
    signals.BELT_FAULT: "Belt fault|Saved reaches|are safe. Switch|off and on|%s",
    signals.LOW_BATTERY: "Battery low|%s|Change it soon.|Tap: go on",
    signals.UNKNOWN_SENSOR: "Unknown sensor|%s|Fit another. See|reachbelt doctor",
    signals.DISK_FULL: "Memory full|Saved reaches|are safe. Run|reachbelt pull|--erase",
    signals.DISK_FAULT: "Memory fault|Tap to try again|If it returns:|reachbelt pull",
    signals.BAD_MODEL: "Model fault|Tap: record with|no scores. Later|reachbelt flash",
    signals.BAD_CONFIG: "Bad settings|Mend config.json|and run|reachbelt flash",
    signals.BAD_ROSTER: "Bad roster|Tap: go on with|numbers only.|Mend roster.csv|%s",
    signals.SYNTHETIC: "Synthetic model|Its scores mean|nothing for real|people.|Tap: go on",
    signals.RESULTS_ONLY: "Memory low|Tap: go on with|results only.|For recordings:|pull --erase",
    signals.UPSIDE_DOWN: "Upside down|Turn the belt|over, then tap",
    signals.BACK_TO_FRONT: "Back to front?|Sensor on spine,|facing out. Tap|Hold: it is so",
    signals.NOT_UPRIGHT: "Not upright|Level the belt,|stand tall, then|tap",
    signals.NOT_STILL: "Not still|Both feet down,|no talking. Tap",
    signals.LEANT_BACK: "Leant back|Back to front?|Hold: refit and|start again|Tap: keep it",
    signals.TOO_LONG: "Too long|Reach in 12 s" + _CHOICE,
    signals.TOO_SHORT: "Too short|Reach slowly" + _CHOICE,
    signals.CLIPPED: "Jolt|Tighten the belt" + _CHOICE,
    signals.TURNED: "Belt slipped|Put it back" + _CHOICE,
    signals.STUMBLE: "Stumble|Lost balance?" + _CHOICE,
    signals.UNFAMILIAR: "Unusual reach|Score is unsure" + _CHOICE,
    signals.WRONG_DIRECTION: "Wrong direction?|It looked like|%s" + _CHOICE,
    signals.NO_REACH: "No reach found|Nothing saved.|Tap, stand still|and reach again",
    signals.BAD_TAPE: "Tape not used|It cannot be|right. Tap, and|key it in again,|or 000",
    signals.BAD_CALIBRATION: "Bad calibration|in roster.csv,|%s|Tap: go on|without it",
}
