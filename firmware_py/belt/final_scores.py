"""The final scores of one test. Their code is on the heap only at its end."""

from .protocol import Step
from .scores import Scores
from .units import can_calibrate, divide


class FinalScores(Scores):
    """Scores each reach again. `final` leaves each one's index and four peaks in `measures`."""

    def final(self) -> "list[tuple[int, int, int, int, int]]":
        """(index, score, low, high, flags) of each recorded reach that stands."""
        scorer = self.scorer
        self.replay(practice=False)
        kept = self._with_frames(False)
        self._learn_from_tapes(kept)
        self._calibrate()
        rows = []
        self.measures: "list[list[int]]" = []
        for index, number in kept:
            score = self._score_stored(index, number)
            rows.append((index, score, scorer.low, scorer.high, scorer.flags))
            self.measures.append([index] + list(scorer.movement.peaks))
        return rows

    def _learn_from_tapes(self, kept: "list[tuple[int, int]]") -> None:
        """Calibrate each direction by its first tape that is near its score."""
        tapes, leg_length_mm, done = self._log.tapes(), self._log.header["leg_length_mm"], []
        for index, number in kept if leg_length_mm else ():
            label = Step(self._protocol, number).label
            if tapes.get(index) and label not in done:
                pair = (
                    self._score_stored(index, number),
                    divide(tapes[index] * 10000, leg_length_mm),
                )
                if can_calibrate(*pair):
                    self.calibration[label] = pair
                    done.append(label)

    def _score_stored(self, index: int, number: int) -> int:
        count = self._log.read_frames(index, self._frames)
        step = Step(self._protocol, number)
        return self.scorer.score(self._frames, count, step.direction, step.leg)
