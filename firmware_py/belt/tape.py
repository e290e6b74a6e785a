"""Keying in taped reaches: all of them for results by the tape, or a few to calibrate the model."""

from ..frame import DIRECTIONS
from ..interpreter.runtime import const
from . import signals
from .button import HOLD, LONG_HOLD, TAP
from .keypad import key_in
from .protocol import Protocol, Step
from .units import can_calibrate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..store import Log
    from .panel import Panel

# A Y Balance reach outside these is a slip of the finger.
_SHORTEST_MM = const(200)
_LONGEST_MM = const(1800)


def ask(panel: "Panel", log: "Log") -> None:
    """Ask about each recorded reach that stands, or the first in each direction, and log it."""
    leg_length_mm = log.header["leg_length_mm"]
    every = not (log.model and leg_length_mm) or _wants_every(panel)
    protocol, tapes, asked = Protocol(log), log.tapes(), []
    for index, number in protocol.kept(False):
        step, fields = Step(protocol, number), log.reach(index)
        if not fields or (step.label in asked and not every):
            continue
        asked.append(step.label)
        gesture = _offer(panel, step, fields["trial"], tapes.get(index, 0))
        if gesture == LONG_HOLD:
            return
        if gesture == TAP:
            # A tape stands by itself among the others. Alone, a wrong one would spoil six scores.
            scored_mm = 0 if every else (fields["score"] or 0) * leg_length_mm // 10000
            log.add("tape", index=index, reach_mm=_key_in_mm(panel, step.label, scored_mm))


def _wants_every(panel: "Panel") -> bool:
    lines = ["Which tapes?", "Tap: every reach", "", "Hold: one in", "each direction,"]
    panel.show(lines + ["to calibrate"], signals.WHICH_TAPES)
    return panel.answer((TAP, HOLD)) == TAP


def _offer(panel: "Panel", step: Step, trial: int, keyed_mm: int) -> int:
    reach = "%s leg %d" % (step.stance.upper(), trial)
    hold = "Hold: keep %d" % (keyed_mm // 10) if keyed_mm else "Hold: no tape"
    lines = ["Tape", step.label, reach, "", "Tap: key it in", hold, "Hold 4 s: stop"]
    panel.show(lines, "%s %d/%d/%d" % (signals.TAPE, step.direction + 1, step.leg + 1, trial))
    return panel.answer()


def _key_in_mm(panel: "Panel", label: str, scored_mm: int) -> int:
    """Ask until the tape is 0, for none, or plausible: near `scored_mm`, unless that is 0."""
    shortest_mm = _SHORTEST_MM if label in DIRECTIONS else 0
    while True:
        reach_mm = 10 * key_in(panel, "tape in cm", label)
        near = not scored_mm or can_calibrate(scored_mm, reach_mm)
        if not reach_mm or (near and shortest_mm <= reach_mm <= _LONGEST_MM):
            return reach_mm
        panel.problem(signals.BAD_TAPE)
