"""Personal calibration in the field: the tester keys in one taped reach for each direction."""

from . import signals
from .button import HOLD, TAP
from .keypad import key_in
from .protocol import Protocol, Step

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..store import Log
    from .panel import Panel


def ask(panel: "Panel", log: "Log") -> None:
    """Ask about the first recorded reach that stands in each direction, and log each answer."""
    protocol, asked = Protocol(log), []
    for index, number in protocol.kept(False):
        step, fields = Step(protocol, number, 0), log.reach(index)
        if step.label in asked or not fields:
            continue
        asked.append(step.label)
        reach = "%s leg %d" % (step.stance.upper(), fields["trial"])
        lines = ["Tape", step.label, reach, "", "Tap: key it in", "Hold: no tape"]
        panel.show(lines, "%s %d" % (signals.TAPE, step.direction + 1))
        reach_mm = 0
        if panel.answer((TAP, HOLD)) != HOLD:
            reach_mm = _key_in_mm(panel, step.label, fields["score"], log.header["leg_length_mm"])
        log.add("tape", index=index, reach_mm=reach_mm)


def _key_in_mm(panel: "Panel", label: str, score: int, leg_length_mm: int) -> int:
    """0 for no tape. A slip of the finger would spoil six scores, so the wildest are refused."""
    scored_mm = score * leg_length_mm // 10000
    while True:
        reach_mm = 10 * key_in(panel, "tape in cm", label)
        if not reach_mm or 2 * scored_mm <= 3 * reach_mm <= 9 * scored_mm // 2:
            return reach_mm
        panel.problem(signals.BAD_TAPE)
