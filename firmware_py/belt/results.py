"""The end of a test: its final scores are stored, and shown a page at a time."""

from ..interpreter.runtime import const
from . import signals, summary
from .button import TAP
from .final_scores import FinalScores
from .protocol import STANCES, Protocol, Step, reaches
from .summary import Summary
from .units import Units, divide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from ..scoring.movement import Movement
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
# With a leg of one metre a score is tenths of a millimetre, so a tape loses nothing to rounding.
_METRE_MM = const(1000)


class TapeSummary(Summary):
    """The figures by the tape alone. `reaches` holds millimetres in place of scores."""

    def __init__(
        self, directions: "list[str]", reaches: "list[tuple[str, int, int]]", leg_length_mm: int
    ) -> None:
        scores = [(stance, direction, 10 * mm) for stance, direction, mm in reaches]
        super().__init__(directions, scores, _METRE_MM, 0)
        self._true_leg_mm = leg_length_mm

    def composite(self, stance: str, of_means: bool = False) -> "int | None":
        mean = super().composite(stance, of_means)
        return divide(mean * _METRE_MM, self._true_leg_mm) if mean and self._true_leg_mm else None


def finish(
    panel: "Panel", stream: "Stream", log: "Log", scorer: "Scorer | None", movement: "Movement"
) -> None:
    """Close the log, and show the results: by the tape if every reach has one, then the model's."""
    panel.busy(["Finishing", "", "Please wait"])
    protocol = Protocol(log)
    sets, tapes = dict(protocol.kept(False)), log.tapes()
    complete = len(sets) == reaches(len(protocol.directions), 0)
    directions, leg_length_mm = protocol.directions, log.header["leg_length_mm"] or 0

    def by_set(values: "list[tuple]") -> "list[tuple[str, int, int]]":
        steps = ((Step(protocol, sets[row[0]]), row[1]) for row in values)
        return [(step.stance, step.direction, value) for step, value in steps]

    # Each is a summary, a word to mark its pages with, and the titles of those to mark (None: all).
    shown: "list[tuple[Summary, str, dict | None]]" = []
    if sets and all(tapes.get(index) for index in sets):
        taped = by_set([(index, tapes[index]) for index in sets])
        shown.append((TapeSummary(directions, taped, leg_length_mm), "tape", None))
    stream.lend()
    if scorer and sets:
        scores = FinalScores(scorer, log, protocol, stream.frames, panel.poll)
        rows, margin, pairs = scores.final(), scorer.asymmetry_margin, scores.calibration
        model = {"synthetic": scorer.synthetic, "asymmetry_margin": margin, "calibration": pairs}
        log.finish(rows, complete, measures=scores.measures, **model)
        shown.append((Summary(directions, by_set(rows), leg_length_mm, margin), "calib", pairs))
    else:
        log.finish((), complete, measures=_measure(movement, log, sorted(sets), stream.frames))
    if shown:
        _browse(panel, shown)


def _measure(
    movement: "Movement", log: "Log", indices: "list[int]", frames: "array"
) -> "list[list[int]]":
    """The index and the four peaks of each reach, once all of them have corrected the sensor."""
    indices = [index for index in indices if log.has_frames(index)]
    movement.begin()
    if log.has_standing:
        movement.stand(frames, log.read_standing(frames))
    for index in indices:
        movement.observe(frames, log.read_frames(index, frames))
    measures = []
    for index in indices:
        movement.measure(frames, log.read_frames(index, frames))
        measures.append([index] + list(movement.peaks))
    return measures


def _table(title: str, units: Units, scores: "list[int | None]") -> "tuple[list[str], list[int]]":
    """A page of `scores`, which are the left and right bests and then the means."""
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


def _browse(panel: "Panel", shown: "list[tuple[Summary, str, dict | None]]") -> None:
    """Show the pages in a circle. A tap turns the page; a hold leaves."""
    pages = [(one, at) for one in shown for at in range(page_count(one[0]))]
    number = 0
    while True:
        (result, mark, titles), at = pages[number]
        lines, numbers = page(result, at)
        if titles is None or lines[0] in titles:
            lines[-1] = ("%s %s" % (lines[-1], mark)).strip()
        lines = ["Results %d/%d" % (number + 1, len(pages))] + lines + ["Tap:more Hold:OK"]
        spoken = "/".join(str(value) for value in [number + 1] + numbers)
        panel.show(lines, "%s %s" % (signals.RESULTS, spoken))
        if panel.answer() != TAP:
            return
        number = (number + 1) % len(pages)
