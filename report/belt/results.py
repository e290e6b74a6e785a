"""What one belt test comes to, for its page, its CSV rows and its JSON alike."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...deploy.paper_tests import is_on_paper
from ...deploy.paperwork import Paperwork
from ...deploy.unpack import place_of
from ...firmware_py.belt.protocol import STANCES, TRIALS
from ...firmware_py.belt.summary import Summary
from ...firmware_py.frame import DIRECTIONS
from ...firmware_py.scoring import flags
from ...quantize.bundle import interval_note
from ...recordings.belt_log import BeltLog, Reach, Score
from ...recordings.score_sheet import PLACES
from ...recordings.signals import movement_quality
from . import resemblance
from .figures import BeltFigures, Figures, TapeFigures
from .pelvis import Pelvis, mean_pelvis, pelvis_by_reach

_UNKNOWN_COHORT = (
    "The log does not record how many people the intervals come from, so 90 % is not promised."
)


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
    paperwork: Paperwork

    @property
    def subject(self) -> str:
        return self.paperwork.subject

    @property
    def on_paper(self) -> bool:
        """Whether no belt recorded it, so that it has its tapes alone."""
        return is_on_paper(self.log)

    @property
    def is_false_start(self) -> bool:
        """A test that was begun on a belt, and has no reach that counts."""
        return not (self.log.recorded or self.on_paper)

    @property
    def date(self) -> datetime.date | None:
        return self.paperwork.date

    @property
    def date_source(self) -> Literal["given", "pull", "sheet"] | None:
        """The date's source. Unless it was given, it is when the test reached its folder."""
        if self.paperwork.tested:
            return "given"
        return None if not self.paperwork.pulled else "sheet" if self.on_paper else "pull"

    @property
    def label(self) -> str:
        return f"test {self.log.number}" if self.log.number and not self.on_paper else self.name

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
        """Whether any score is a synthetic model's. A flash may change the model in mid-test."""
        used = (self.score(reach) for reach in self.log.recorded)
        return self.log.synthetic or any(s and s.flags & flags.SYNTHETIC_MODEL for s in used)

    @cached_property
    def belt(self) -> BeltFigures:
        """The belt's estimates, which are all blank in collect mode."""
        scores = [(r.stance, r.direction, s) for r in self.log.recorded if (s := self.score(r))]
        counted = [(stance, self.directions.index(d), score.value) for stance, d, score in scores]
        leg_length_mm = round((self.log.leg_length_cm or 0) * 10)
        summary = Summary(self.directions, counted, leg_length_mm, self.log.asymmetry_margin)
        return BeltFigures(summary, scores, self.scores == "final")

    @cached_property
    def taped(self) -> TapeFigures:
        """Whatever tapes there are, even too few to give a result."""
        made = PLACES if self.on_paper else [place_of(reach) for reach in self.log.recorded]
        known = self.paperwork
        return TapeFigures(self.directions, made, known.tapes_cm, known.leg_length_cm)

    @property
    def tape(self) -> TapeFigures | None:
        """The tapes, if they are enough to give some result."""
        return self.taped if any(self.taped.sizes) else None

    @property
    def lead(self) -> Figures | None:
        """The results that pages give first."""
        return self.tape or (self.belt if self.scores != "none" else None)

    def composite(self, stance: str) -> tuple[float | None, str]:
        """By the tape, or else by the belt, as where only the anterior reaches were taped."""
        by_tape = self.taped.composite(stance)
        return (self.belt.composite(stance), "belt") if by_tape is None else (by_tape, "tape")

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
        if self.tape:
            return any(0 < size < TRIALS for size in self.tape.sizes)
        return any(len(self.reaches(s, d)) < TRIALS for s in STANCES for d in self.directions)

    @property
    def has_frames(self) -> bool:
        return any(reach.has_frames for reach in self.log.recorded)

    @cached_property
    def quality(self) -> dict[int, NDArray[np.float64]]:
        """The movement-quality measures of each reach that counts, by its index."""
        return {r.index: movement_quality.measures(r.frames) for r in self.log.recorded}

    @cached_property
    def pelvis(self) -> dict[int, Pelvis]:
        return pelvis_by_reach(self.log)

    @property
    def interval_people(self) -> int | None:
        """How many people the 90 % intervals were learnt from. Older logs do not say."""
        return {**self.log.header, **self.log.final}.get("interval_people") or None

    @property
    def interval_note(self) -> str | None:
        """What must be said wherever this test's 90 % intervals are shown."""
        if self.scores == "none":
            return None
        return interval_note(self.interval_people) if self.interval_people else _UNKNOWN_COHORT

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

    def trials(self, stance: str, direction: str) -> list[tuple[int, Reach | None]]:
        """Each trial that the belt recorded or that was taped, with the belt's reach if any."""
        taped = {place[2] for place in self.taped.tapes_cm if place[:2] == (stance, direction)}
        made = [(reach.trial, reach) for reach in self.reaches(stance, direction)]
        on_paper = [(trial, None) for trial in taped - {trial for trial, _ in made}]
        return sorted([*made, *on_paper], key=lambda pair: pair[0])

    def mean_pelvis(self, stance: str, direction: str) -> Pelvis:
        reaches = self.reaches(stance, direction)
        return mean_pelvis([self.pelvis.get(reach.index, Pelvis()) for reach in reaches])

    def mean_quality(self, stance: str, direction: str) -> NDArray[np.float64]:
        rows = [self.quality[reach.index] for reach in self.reaches(stance, direction)]
        return movement_quality.mean_measures(
            np.reshape(rows, (len(rows), len(movement_quality.MEASURES)))
        )

    def cm(self, score: int | None) -> float | None:
        return self.belt.distance(score).cm
