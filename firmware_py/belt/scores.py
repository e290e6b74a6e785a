"""Provisional scores of one test. final_scores.py gives the final ones.

The model compares each reach with the mean of all the athlete's reaches. A provisional score has
the mean so far, practice included; a final score has the mean of the recorded reaches.
"""

from .protocol import Protocol, Step
from .units import can_calibrate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from ..scoring.scorer import Scorer
    from ..store import Log


class Scores:
    """Feeds a log's reaches to the scorer.

    `frames` is overwritten by every method but `provisional`. `poll` drains the sensor.
    """

    def __init__(
        self,
        scorer: "Scorer",
        log: "Log",
        protocol: Protocol,
        frames: "array",
        poll: "Callable[[], None]",
    ) -> None:
        self.scorer = scorer
        self._log = log
        self._protocol = protocol
        self._frames = frames
        self._poll = poll
        # For each calibrated direction, one reach as (scored, taped).
        self.calibration: dict = {}
        # After a flash in mid-test, the roster's pairs are those of the model before.
        if log.model == log.header["model"]:
            for label, pair in log.header.get("calibration", {}).items():
                if can_calibrate(*pair):
                    self.calibration[label] = pair

    def replay(self, practice: bool = True) -> None:
        """Rebuild the mean from the log: after a void, and after a power cut."""
        scorer, frames = self.scorer, self._frames
        scorer.begin(self._log.header["leg_length_mm"] or 0)
        if self._log.has_standing:
            scorer.stand(frames, self._log.read_standing(frames))
        for index, number in self._with_frames(practice):
            count = self._log.read_frames(index, frames)
            scorer.observe(frames, count, Step(self._protocol, number).direction)
            self._poll()

    def provisional(self, count: int, step: Step) -> dict:
        """Score the reach in `frames`. The result holds the log's fields for it."""
        scorer = self.scorer
        scorer.observe(self._frames, count, step.direction)
        self._calibrate()
        self._poll()
        score = scorer.score(self._frames, count, step.direction, step.leg)
        self._poll()
        seen = scorer.directions[scorer.recognised] if scorer.recognised >= 0 else None
        return {
            "score": score,
            "low": scorer.low,
            "high": scorer.high,
            "flags": scorer.flags,
            "recognised": seen,
        }

    def _with_frames(self, practice: bool) -> "list[tuple[int, int]]":
        return [kept for kept in self._protocol.kept(practice) if self._log.has_frames(kept[0])]

    def _calibrate(self) -> None:
        for direction, label in enumerate(self._protocol.directions):
            if label in self.calibration:
                self.scorer.calibrate(direction, *self.calibration[label])
