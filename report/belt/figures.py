"""The standard results of a test, by the tape or by the belt, behind one interface."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from decimal import ROUND_HALF_UP, Decimal
from functools import cached_property
from statistics import fmean, median
from typing import NamedTuple

from ...firmware_py.belt.protocol import STANCES, TRIALS
from ...firmware_py.belt.summary import ABSENT, ASYMMETRY_MM, PRESENT, Summary
from ...firmware_py.frame import DIRECTIONS
from ...recordings.belt_log import Score
from ...recordings.score_sheet import Place

ANTERIOR = DIRECTIONS[0]
# Outside these a tape is more often a slip of the pen than a reach: see docs/results.md.
LIKELY_NRD = dict(zip(DIRECTIONS, ((30, 90), (45, 150), (45, 150)), strict=True))
LIKELY_SPREAD_CM = 20


class Distance(NamedTuple):
    """In % of leg length and in cm. Without a leg length, only one of them is known."""

    nrd: float | None = None
    cm: float | None = None


class Figures(ABC):
    """A test's bests, means and composites. `margin` is the anterior difference's 90 % error."""

    source: str
    directions: list[str]
    asymmetry: str | None
    margin: Distance

    @abstractmethod
    def best(self, stance: str, direction: str) -> Distance: ...

    @abstractmethod
    def mean(self, stance: str, direction: str) -> Distance: ...

    @abstractmethod
    def difference(self, direction: str) -> Distance:
        """The best on the left leg less the best on the right."""

    @abstractmethod
    def composite(self, stance: str, of_means: bool = False) -> float | None: ...

    @abstractmethod
    def half_interval(self, stance: str, direction: str) -> float | None:
        """The 90 % error of a best of three, in % of leg length. None if there is no such best."""

    @property
    def anterior_difference(self) -> Distance:
        return self.difference(ANTERIOR)


class BeltFigures(Figures):
    """The belt's own arithmetic, so that the page and the display agree to the last digit."""

    source = "belt"

    def __init__(self, summary: Summary, scores: Sequence[tuple[str, str, Score]], final: bool):
        self._summary, self._scores = summary, scores
        self.directions = summary.directions
        # The margin is that of final scores, so provisional ones get no reading.
        self.asymmetry = summary.asymmetry() if final else None
        self.margin = self.distance(summary.margin)

    def best(self, stance: str, direction: str) -> Distance:
        return self.distance(self._summary.best(stance, self._index(direction)))

    def mean(self, stance: str, direction: str) -> Distance:
        return self.distance(self._summary.mean(stance, self._index(direction)))

    def difference(self, direction: str) -> Distance:
        return self.distance(self._summary.difference(self._index(direction)))

    def composite(self, stance: str, of_means: bool = False) -> float | None:
        return self.distance(self._summary.composite(stance, of_means)).nrd

    def half_interval(self, stance: str, direction: str) -> float | None:
        scores = [score for s, d, score in self._scores if (s, d) == (stance, direction)]
        if len(scores) < TRIALS:
            return None
        best = max(scores, key=lambda score: score.value)
        return None if best.low is None or best.high is None else (best.high - best.low) / 200

    def _index(self, direction: str) -> int:
        return self.directions.index(direction) if direction in self.directions else -1

    def distance(self, score: int | None) -> Distance:
        mm = self._summary.to_mm(score)
        return Distance(nrd(score), None if mm is None else mm / 10)


class TapeFigures(Figures):
    """The results by the tape. A direction on a leg counts once most of its reaches are taped.

    So the one tape that calibrates a belt never passes for a best of three. `made` are the reaches
    that the belt recorded, and a tape of None is a reach that was voided on paper.
    """

    source = "tape"
    margin = Distance(0.0, 0.0)

    def __init__(
        self,
        directions: Sequence[str],
        made: Sequence[Place],
        tapes_cm: Mapping[Place, float | None],
        leg_length_cm: Mapping[str, float],
    ):
        self.tapes_cm = {place: cm for place, cm in tapes_cm.items() if cm is not None}
        self.directions = list(dict.fromkeys([*directions, *(place[1] for place in self.tapes_cm)]))
        self.missing = [place for place in made if place not in tapes_cm]
        self.leg_length_cm = leg_length_cm
        self.asymmetry = self._asymmetry()

    def counted(self, stance: str, direction: str) -> list[float]:
        tapes = [cm for place, cm in self.tapes_cm.items() if place[:2] == (stance, direction)]
        return tapes if len(tapes) > self._lacking(stance, direction) else []

    @property
    def sizes(self) -> list[int]:
        """How many tapes count in each direction on each leg."""
        return [len(self.counted(s, d)) for d in self.directions for s in STANCES]

    @cached_property
    def doubtful(self) -> list[Place]:
        """The tapes to look up again on the paper. They count all the same."""
        found = []
        for place, cm in self.tapes_cm.items():
            taped, (low, high) = self.tape(place).nrd, LIKELY_NRD.get(place[1], (0, 200))
            usual_cm = median(self.counted(*place[:2]) or [cm])
            if abs(cm - usual_cm) > LIKELY_SPREAD_CM or (taped and not low <= taped <= high):
                found.append(place)
        return found

    def tape(self, place: Place) -> Distance:
        return self._distance(place[0], self.tapes_cm.get(place))

    def best(self, stance: str, direction: str) -> Distance:
        return self._distance(stance, max(self.counted(stance, direction), default=None))

    def mean(self, stance: str, direction: str) -> Distance:
        tapes = self.counted(stance, direction)
        return self._distance(stance, fmean(tapes) if tapes else None)

    def difference(self, direction: str) -> Distance:
        left, right = (self.best(stance, direction) for stance in STANCES)
        return Distance(*map(subtract, left, right))

    def composite(self, stance: str, of_means: bool = False) -> float | None:
        sets = [self.counted(stance, direction) for direction in self.directions]
        if not (sets and all(sets)):
            return None
        return self._distance(stance, fmean(fmean(s) if of_means else max(s) for s in sets)).nrd

    def half_interval(self, stance: str, direction: str) -> float | None:
        return 0.0 if len(self.counted(stance, direction)) >= TRIALS else None

    def _asymmetry(self) -> str | None:
        """The reading, unless a missing tape could change it by lengthening its leg's best."""
        difference_cm = self.anterior_difference.cm
        if difference_cm is None:
            return None
        lacking = {stance for stance in STANCES if self._lacking(stance, ANTERIOR)}
        if abs(difference_cm) > ASYMMETRY_MM / 10:
            shorter = "right" if difference_cm > 0 else "left"
            return None if shorter in lacking else PRESENT
        return None if lacking else ABSENT

    def _lacking(self, stance: str, direction: str) -> int:
        return sum(place[:2] == (stance, direction) for place in self.missing)

    def _distance(self, stance: str, cm: float | None) -> Distance:
        if cm is None:
            return Distance()
        leg_cm = self.leg_length_cm.get(stance)
        return Distance(_hundredths(100 * cm / leg_cm) if leg_cm else None, _hundredths(cm))


def nrd(score: int | None) -> float | None:
    """A belt's integer as a percentage of leg length."""
    return None if score is None else score / 100


def subtract(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else round(first - second, 2)


def _hundredths(value: float) -> float:
    """Halves go up, as on the belt."""
    return float(Decimal(f"{value:.8f}").quantize(Decimal("0.01"), ROUND_HALF_UP))
