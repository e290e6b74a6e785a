"""What one belt test comes to, for its page, its CSV rows and its JSON alike."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...firmware_py.belt.summary import STANCES, Summary
from ...firmware_py.frame import DIRECTIONS
from ...firmware_py.scoring import flags
from ...recordings.belt_log import BeltLog, Reach, Score
from ...recordings.signals import movement_quality
from . import resemblance

TRIALS = 3


@dataclass(frozen=True)
class Drift:
    """How far the scores shown during the test lay from the final ones, in NRD points."""

    reaches: int
    mean: float
    largest: float


@dataclass(frozen=True, eq=False)
class Results:
    """`name` is the stem of the test's page, and `label` is what other pages call the test."""

    log: BeltLog
    name: str

    @property
    def label(self) -> str:
        return f"test {self.log.number}" if self.log.number else self.name

    @cached_property
    def scores(self) -> Literal["final", "provisional", "none"]:
        """Which scores the figures rest on. The two kinds are never mixed."""
        if any(reach.final for reach in self.log.recorded):
            return "final"
        return "provisional" if any(reach.provisional for reach in self.log.recorded) else "none"

    @property
    def status(self) -> str:
        if not self.log.finished:
            return "unfinished"
        return "complete" if self.log.complete else "ended early"

    @cached_property
    def directions(self) -> list[str]:
        return list(dict.fromkeys([*self.log.directions, *(r.direction for r in self.log.reaches)]))

    @property
    def is_y(self) -> bool:
        return set(self.directions) == set(DIRECTIONS)

    @cached_property
    def synthetic(self) -> bool:
        """A flash may change the model in mid-test, so each score's own mark counts too."""
        used = (self.score(reach) for reach in self.log.recorded)
        return self.log.synthetic or any(s and s.flags & flags.SYNTHETIC_MODEL for s in used)

    @property
    def calibrated(self) -> dict[str, list[int]]:
        """For each calibrated direction, one reach as scored and as taped."""
        return self.log.final.get("calibration", self.log.header.get("calibration")) or {}

    @cached_property
    def summary(self) -> Summary:
        counted = [
            (reach.stance, self.directions.index(reach.direction), score.value)
            for reach in self.log.recorded
            if (score := self.score(reach))
        ]
        leg_length_mm = round((self.log.leg_length_cm or 0) * 10)
        return Summary(self.directions, counted, leg_length_mm, self.log.asymmetry_margin)

    @property
    def anterior_difference(self) -> int | None:
        anterior = self.summary.anterior()
        return None if anterior is None else self.summary.difference(anterior)

    @property
    def asymmetry(self) -> str | None:
        """The margin is that of final scores, so provisional ones get no reading."""
        return self.summary.asymmetry() if self.scores == "final" else None

    @cached_property
    def drift(self) -> Drift | None:
        gaps = [
            abs(reach.final.value - reach.provisional.value) / 100
            for reach in self.log.recorded
            if reach.final and reach.provisional
        ]
        return Drift(len(gaps), sum(gaps) / len(gaps), max(gaps)) if gaps else None

    @property
    def voids(self) -> list[Reach]:
        return [reach for reach in self.log.reaches if reach.void]

    @property
    def flagged(self) -> list[Reach]:
        return [reach for reach in self.log.recorded if self.flags(reach)]

    @property
    def short_of_three(self) -> bool:
        return any(len(self.reaches(s, d)) < TRIALS for s in STANCES for d in self.directions)

    @cached_property
    def quality(self) -> dict[int, NDArray[np.float64]]:
        """The movement-quality measures of each reach that counts, by its index."""
        return {r.index: movement_quality.measures(r.frames) for r in self.log.recorded}

    @cached_property
    def traces(self) -> resemblance.Traces:
        return resemblance.traces([((r.stance, r.direction), r.frames) for r in self.log.recorded])

    def score(self, reach: Reach) -> Score | None:
        return reach.final if self.scores == "final" else reach.provisional

    def flags(self, reach: Reach) -> list[str]:
        """The doubts about this reach. A synthetic model is a doubt about the whole test."""
        score = self.score(reach) or reach.provisional
        return flags.names(score.flags & ~flags.SYNTHETIC_MODEL) if score else []

    def reaches(self, stance: str, direction: str) -> list[Reach]:
        return [r for r in self.log.recorded if (r.stance, r.direction) == (stance, direction)]

    def mean_quality(self, stance: str, direction: str) -> NDArray[np.float64]:
        rows = [self.quality[reach.index] for reach in self.reaches(stance, direction)]
        return movement_quality.mean_measures(
            np.reshape(rows, (len(rows), len(movement_quality.MEASURES)))
        )

    def best(self, stance: str, direction: str) -> int | None:
        known = direction in self.directions
        return self.summary.best(stance, self.directions.index(direction)) if known else None

    def cm(self, score: int | None) -> float | None:
        mm = self.summary.to_mm(score)
        return None if mm is None else mm / 10


def nrd(score: int | None) -> float | None:
    """A belt's integer as a percentage of leg length."""
    return None if score is None else score / 100
