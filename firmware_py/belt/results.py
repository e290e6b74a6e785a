"""The end of a test: its final scores are stored, and shown a page at a time."""

from . import signals, summary
from .button import TAP
from .protocol import STANCES, Protocol, Step, reaches
from .scores import Scores
from .summary import Summary
from .units import Units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..scoring.scorer import Scorer
    from ..store import Log
    from .panel import Panel
    from .stream import Stream

# The digit that is pulsed for each verdict, and its lines on the display.
_VERDICTS = {
    summary.ABSENT: (1, ["ABSENT"]),
    summary.TOO_CLOSE: (2, ["TOO CLOSE", "TO CALL"]),
    summary.PRESENT: (3, ["PRESENT"]),
}


def finish(panel: "Panel", stream: "Stream", log: "Log", scorer: "Scorer | None") -> None:
    panel.busy(["Finishing", "", "Please wait"])
    protocol = Protocol(log)
    sets = dict(protocol.kept(False))
    complete = len(sets) == reaches(len(protocol.directions), 0)
    if scorer is None or not sets:
        log.finish((), complete)
        return
    scores = Scores(scorer, log, protocol, stream.frames, panel.poll)
    stream.lend()
    rows, margin, pairs = scores.final(), scorer.asymmetry_margin, scores.calibration
    log.finish(
        rows, complete, synthetic=scorer.synthetic, asymmetry_margin=margin, calibration=pairs
    )
    counted = []
    for row in rows:
        step = Step(protocol, sets[row[0]], 0)
        counted.append((step.stance, step.direction, row[1]))
    leg_length_mm = log.header["leg_length_mm"] or 0
    _browse(panel, Summary(protocol.directions, counted, leg_length_mm, margin), pairs)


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


def _browse(panel: "Panel", result: Summary, calibrated: dict) -> None:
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
