"""Choosing the athlete, and beginning their test."""

from ..store import DiskFull, room
from . import calibrations, protocol, roster, signals
from .button import HOLD, TAP
from .keypad import key_in
from .units import Units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.config import Config
    from ..scoring.scorer import Scorer
    from ..store import Log, Store
    from .panel import Panel


def begin_test(
    panel: "Panel",
    store: "Store",
    config: "Config",
    scorer: "Scorer | None",
    last_athlete: int,
    sensor: "str | None",
) -> "Log":
    directions = scorer.directions if scorer else config.directions
    reaches = protocol.reaches(len(directions), config.practice if config.practice_frames else 0)
    kept = store.room_for(reaches)
    if kept == room.NOTHING:
        raise DiskFull("disk full")
    if kept == room.RESULTS_ONLY:
        panel.problem(signals.RESULTS_ONLY)
    athlete = _choose(panel, last_athlete)
    if scorer and athlete.bad_calibration:
        print(roster.PATH, athlete.bad_calibration)
        panel.problem(signals.BAD_CALIBRATION, "line %d" % athlete.bad_calibration.line)
    pairs = calibrations.usable(athlete, scorer.directions, scorer.checksum) if scorer else {}
    # These are rarely true, and a results-only test has to fit one block.
    marks = {"practice_frames": config.practice_frames, "namesake": roster.has_namesake(athlete)}
    return store.begin(
        athlete=athlete.number,
        name=athlete.name,
        leg_length_mm=athlete.leg_length_mm or None,
        model=scorer.checksum if scorer else None,
        synthetic=bool(scorer and scorer.synthetic),
        directions=directions,
        asymmetry_margin=scorer.asymmetry_margin if scorer else None,
        interval_people=scorer.interval_people if scorer else 0,
        reaches=reaches,
        practice=config.practice,
        calibration=pairs,
        sensor=sensor,
        **{name: True for name in marks if marks[name]},
    )


def _choose(panel: "Panel", last: int) -> roster.Athlete:
    """Offers the roster in its order, or 1, 2, 3 and so on, going on from the last one tested."""
    try:
        numbers = roster.numbers(strict=False)
    except roster.RosterError as error:
        print(roster.PATH, error)
        panel.problem(signals.BAD_ROSTER, "line %d" % error.line)
        numbers = []
    number = _after(last, numbers)
    while True:
        athlete = roster.find(number) if number in numbers else roster.Athlete(number)
        leg = Units(athlete.leg_length_mm).text(10000)  # the score of one leg's length
        lines = [
            "Athlete",
            str(number),
            athlete.name,
            "leg %s cm" % leg if athlete.leg_length_mm else "no leg length",
            "Tap: next",
            "Hold: choose",
        ]
        panel.show(lines, "%s %d" % (signals.ATHLETE, number), big=1)
        gesture = panel.answer()
        if gesture == HOLD:
            return athlete
        if gesture == TAP:
            number = _after(number, numbers)
        else:
            number = key_in(panel, "Athlete's number") or number


def _after(number: int, numbers: "list[int]") -> int:
    if not numbers:
        return number % roster.MAX_NUMBER + 1
    return numbers[(numbers.index(number) + 1) % len(numbers) if number in numbers else 0]
