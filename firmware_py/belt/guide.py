"""Takes one athlete through one test, from standing still to the last reach."""

from ..drivers.errors import FifoOverflow, SensorError
from ..scoring import flags
from ..store import DiskFull
from . import capture, posture, signals
from .button import HOLD, TAP
from .protocol import Protocol, Step
from .scores import Scores
from .units import Units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..scoring.scorer import Scorer
    from ..store import Log
    from .panel import Panel

# When several flags are up, the one that most likely caused the others is shown.
_FLAG_PROBLEMS = (
    (flags.TURNED, signals.TURNED),
    (flags.STUMBLE, signals.STUMBLE),
    (flags.CLIPPED, signals.CLIPPED),
    (flags.TOO_LONG, signals.TOO_LONG),
    (flags.TOO_SHORT, signals.TOO_SHORT),
    (flags.WRONG_DIRECTION, signals.WRONG_DIRECTION),
    (flags.UNFAMILIAR, signals.UNFAMILIAR),
)
_NO_NEWS = ("", "")


class Guide:
    """Asks for each reach in turn, and stores it. Without a scorer it only collects.

    `reopen` returns once the sensor answers again.
    """

    def __init__(
        self,
        panel: "Panel",
        catcher: capture.Capture,
        log: "Log",
        scorer: "Scorer | None",
        reopen: "Callable[[], None]",
    ) -> None:
        self._panel = panel
        self._capture = catcher
        self._log = log
        self._reopen = reopen
        self._protocol = Protocol(log)
        self._scores = (
            Scores(scorer, log, self._protocol, catcher.stream.frames, panel.poll)
            if scorer
            else None
        )
        self._units = Units(log.header["leg_length_mm"] or 0)
        # The set whose reaches are being listened for. Any other needs a tap first, so that
        # changing legs or stepping back on is not taken for a reach.
        self._armed = -1
        # The index of the first reach since the athlete stood still, and how they stood.
        self._worn_from = -1
        self._lean_mg = 0
        # What became of the last reach: a large line and a small one, and its pulses.
        self._news = _NO_NEWS
        self._news_pulses = ""

    def run(self) -> bool:
        """Ask for every reach that is left. Then True is to finish, False to key in tapes."""
        while True:
            step = self._protocol.next()
            if step is None:
                lines = ["All done", "Tap: finish", "Hold 4 s: tapes"]
                self._show(lines, signals.DONE)
                gesture = self._panel.answer()
                if gesture == HOLD:
                    self._void_last("button")
                else:
                    return gesture == TAP
                continue
            if not self._log.has_room():
                raise DiskFull("disk full")
            try:
                if self._worn_from < 0:
                    self._stand()
                else:
                    self._take(step)
            except SensorError as error:
                self._tell(_NO_NEWS)
                if isinstance(error, FifoOverflow):
                    self._panel.problem(signals.OVERFLOW)
                else:
                    self._panel.problem(signals.LOOSE_WIRE, error.label)
                    self._reopen()

    def _stand(self) -> None:
        panel, frames = self._panel, self._capture.stream.frames
        panel.show(["Stand still", "Belt on, feet", "together.", "Tap when ready"], signals.STAND)
        panel.answer((TAP,))
        while True:
            panel.show(["Stand still", "", "Keep still"], signals.LISTENING)
            count = self._capture.standing()
            code = posture.standing_problem(frames, count) if count else signals.NOT_STILL
            # Some backs do lean backwards, so the tester has the last word on that one.
            if not code or (panel.problem(code) == HOLD and code == signals.BACK_TO_FRONT):
                break
        panel.pulses.stop()
        self._lean_mg = posture.lean_mg(frames, count)
        self._log.add_standing(frames, count)
        self._worn_from = self._log.count
        self._replay()

    def _take(self, step: Step) -> None:
        outcome = self._wait(step)
        if outcome > 0:
            self._keep(step, outcome)
        elif outcome == capture.VOID_LAST:
            self._void_last("button")
        elif outcome == capture.VOID_THIS:
            self._tell(("Void", "reach not saved"), signals.VOIDED)
        elif outcome == capture.WALKED:
            self._news = "Steps", "are no reach"
        elif outcome == capture.IDLE:
            self._armed = -1
        elif outcome == capture.SKIP:
            self._protocol.skip(step)
            self._tell(_NO_NEWS)
        else:
            self._tell(_NO_NEWS)
            self._panel.problem(signals.NO_REACH)

    def _wait(self, step: Step) -> int:
        panel, catcher = self._panel, self._capture
        kind = "practice" if step.practice else "leg"
        title = "%s %s %d" % (step.stance.upper(), kind, step.trial)
        heading = [title if step.practice else "%s of %d" % (title, step.trials), step.label]

        def moving(started: bool) -> None:
            if started:
                panel.pulses.steady()
                panel.draw(heading + ["Reaching", "", "", "Tap: end it", "Hold: void it"])
            else:
                self._show(heading + ["Reach now"], signals.LISTENING)

        # Plain kernels score for longer than a FIFO lasts. Between reaches, a tap mends that.
        if self._armed != step.set or catcher.stream.overrun:
            pattern = signals.ready(step.leg, step.direction, step.practice, step.trial)
            self._show(heading + ["Tap when ready"], pattern)
            gesture = panel.answer()
            if gesture != TAP:
                return capture.VOID_LAST if gesture == HOLD else capture.SKIP
            catcher.listen()
            if not catcher.automatic:
                moving(True)
                return catcher.marked()
            self._armed = step.set
        moving(False)
        return catcher.reach(moving)

    def _keep(self, step: Step, count: int) -> None:
        """Score, store and only then tell: a reach that the tester has heard of is on the flash."""
        panel, frames, units = self._panel, self._capture.stream.frames, self._units
        panel.busy(["Saving"])
        fields = self._scores.provisional(count, step) if self._scores else {}
        self._log.add_reach(
            frames,
            count,
            stance=step.stance,
            direction=step.label,
            trial=step.trial,
            practice=step.practice,
            **fields,
        )
        self._protocol.add(step)
        self._news_pulses = signals.SAVED
        if self._scores is None:
            self._news = "Saved", "" if step.practice else "note the tape"
        else:
            score, low, high = (fields[name] for name in ("score", "low", "high"))
            kind = "calib" if step.label in self._scores.calibration else "prov."
            span = "%s %d to %d" % (kind, units.whole(low), units.whole(high))
            self._news = units.text(score) + units.name, span
            if not panel.legible:
                margin = units.whole(max(high - score, score - low))
                self._news_pulses = "%s %d/%d" % (signals.SCORE, units.whole(score), margin)
        if posture.leant_back(frames, count, step.label, self._lean_mg):
            self._refit()
        elif fields.get("flags", 0) & flags.REPEAT:
            self._offer_repeat(fields["flags"], fields["recognised"])

    def _refit(self) -> None:
        self._armed = -1
        if self._panel.problem(signals.LEANT_BACK) == HOLD:
            # Only a backward reach can vouch for those made before a power cut.
            protocol = self._protocol
            earlier = [Step(protocol, n) for i, n in protocol.kept(True) if i < self._worn_from]
            vouched = any(step.label in posture.BACKWARD for step in earlier)
            protocol.void_since(self._worn_from if vouched else 0, "back to front")
            self._worn_from = -1
            self._tell(_NO_NEWS)

    def _offer_repeat(self, raised: int, recognised: "str | None") -> None:
        self._armed = -1
        code = next(code for flag, code in _FLAG_PROBLEMS if raised & flag)
        if self._panel.problem(code, recognised or "") == HOLD:
            self._void_last("repeat")

    def _void_last(self, reason: str) -> None:
        if not self._protocol.can_void():
            self._tell(("", "nothing to void"))
            return
        self._protocol.void_last(reason)
        self._replay()
        self._tell(("Void", "do it again"), signals.VOIDED)

    def _replay(self) -> None:
        if self._scores:
            self._panel.busy(["Saving"])
            self._capture.stream.lend()
            self._scores.replay()

    def _tell(self, news: "tuple[str, str]", pulses: str = "") -> None:
        """Set the news of what broke the run of reaches. The next one needs a tap first."""
        self._news, self._news_pulses = news, pulses
        self._armed = -1

    def _show(self, heading: "list[str]", state: str) -> None:
        hint = "Hold: void last" if self._protocol.can_void() else "Hold 4 s: skip"
        lines = heading + [self._news[0], self._news[1], hint]
        self._panel.show(lines, state, self._news_pulses, big=3)
        self._news_pulses = ""
