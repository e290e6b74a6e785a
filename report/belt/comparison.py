"""A test beside the same athlete's earlier ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...common.errors import InputError
from ...firmware_py.belt.protocol import STANCES
from ...firmware_py.frame import DIRECTIONS
from ...recordings.signals.movement_quality import mean_measures
from .figures import Figures, subtract
from .noise import COMPOSITE, noise_nrd
from .resemblance import Resemblance, resemblance
from .results import Results


@dataclass(frozen=True)
class Change:
    """A direction's best reach, or the composite, since an earlier test. In % of leg length.

    `noise_nrd` is what the change must pass to be real, or None where that cannot be said.
    """

    since: Results
    source: str
    stance: str
    measure: str
    now_nrd: float | None
    nrd: float | None
    noise_nrd: float | None

    @property
    def real(self) -> bool | None:
        if self.nrd is None or self.noise_nrd is None:
            return None
        return abs(self.nrd) > self.noise_nrd


@dataclass(frozen=True, eq=False)
class Comparison:
    """`earlier` is never empty, and runs from the oldest to the newest.

    A `source` is "tape" or "belt". One's figures are never set against the other's.
    """

    new: Results
    earlier: list[Results]

    @cached_property
    def source(self) -> str:
        """The one that the page shows: the tape, unless the belt alone gives the composites."""
        has_composite = {source: bool(self._composites(source)) for source in ("tape", "belt")}
        if has_composite["belt"] and not has_composite["tape"]:
            return "belt"
        return "tape" if self.references("tape") else "belt"

    def history(self, source: str) -> list[tuple[Results, Figures]]:
        """The tests with tapes, or with final scores. Empty unless the new one is the last."""
        tests = [*self.earlier, self.new]
        found = [(test, figures) for test in tests if (figures := _figures_of(test, source))]
        return found if _figures_of(self.new, source) else []

    def references(self, source: str) -> list[Results]:
        """The first and the latest earlier test that can be compared."""
        tests = [test for test, _ in self.history(source)[:-1]]
        return list(dict.fromkeys(tests[:1] + tests[-1:]))

    @property
    def same_model(self) -> bool:
        return all(test.log.model == self.new.log.model for test in self.references("belt"))

    @property
    def same_calibration(self) -> bool:
        calibration = self.new.log.calibration
        return all(test.log.calibration == calibration for test in self.references("belt"))

    def changes(self, source: str) -> list[Change]:
        """For each leg and measure in turn, its change since each of the references."""
        figures = dict(self.history(source))
        return [
            self._change(old, figures[old], figures[self.new], stance, measure)
            for stance in STANCES
            for measure in [*self.new.directions, COMPOSITE]
            for old in self.references(source)
        ]

    @property
    def latest_composites(self) -> list[Change]:
        return self._composites(self.source)

    @cached_property
    def quality_changes(self) -> dict[Results, NDArray[np.float64]]:
        """Each measure's change in percent since the first and the latest earlier test.

        Only tasks that both tests have are averaged: directions differ more than tests do.
        """
        changes = {}
        for old in (self.earlier[0], self.earlier[-1]):
            if tasks := [task for task in self.new.traces if task in old.traces]:
                now, before = (
                    mean_measures(np.array([test.mean_quality(*task) for task in tasks]))
                    for test in (self.new, old)
                )
                changes[old] = 100 * (now / np.where(before > 0, before, np.nan) - 1)
        return changes

    @cached_property
    def resemblance(self) -> Resemblance | None:
        return resemblance(self.new.traces, [test.traces for test in self.earlier])

    @property
    def closest(self) -> Results | None:
        found = self.resemblance
        return None if found is None or found.closest is None else self.earlier[found.closest]

    def label(self, test: Results) -> str:
        """Each belt counts its own tests, so a number alone names only a test of the same belt."""
        return test.label if test.log.belt == self.new.log.belt else test.name

    def _composites(self, source: str) -> list[Change]:
        latest = self.references(source)[-1:]
        changes = (change for change in self.changes(source) if change.since in latest)
        return [one for one in changes if one.measure == COMPOSITE and one.nrd is not None]

    def _change(
        self, old: Results, before: Figures, now: Figures, stance: str, measure: str
    ) -> Change:
        if measure == COMPOSITE:
            alike = set(before.directions) == set(now.directions)
            values = now.composite(stance), before.composite(stance) if alike else None
            directions, is_known = now.directions, set(now.directions) == set(DIRECTIONS)
        else:
            values = now.best(stance, measure).nrd, before.best(stance, measure).nrd
            directions, is_known = [measure], True
        halves = [_half_interval(figures, stance, directions) for figures in (before, now)]
        new = self.new.log
        scored_alike = (old.log.model, old.log.calibration) == (new.model, new.calibration)
        noise = None
        if is_known and None not in halves and (scored_alike or now.source == "tape"):
            noise = noise_nrd(measure, filter(None, halves))
        return Change(old, now.source, stance, measure, values[0], subtract(*values), noise)


def _figures_of(test: Results, source: str) -> Figures | None:
    """A test's figures by that source, if they can be compared."""
    if source == "tape":
        return test.tape
    return test.belt if test.scores == "final" else None


def _half_interval(figures: Figures, stance: str, directions: Sequence[str]) -> float | None:
    """The mean of these directions' half intervals, as a model's errors on one athlete agree."""
    halves = [figures.half_interval(stance, direction) for direction in directions]
    return None if None in halves else sum(filter(None, halves)) / len(halves)


def _is_before(test: Results, other: Results) -> bool:
    """Whether `test` is the older.

    Dates order tests. On one belt its own numbers do, unless both dates are of one kind.
    The day of a pull may be long after the test, and a belt that is reformatted counts afresh.
    """
    dates = (test.date, other.date) if test.date and other.date else None
    same_belt = test.log.belt == other.log.belt
    by_dates = not same_belt or test.on_paper or test.date_source == other.date_source
    if dates and dates[0] != dates[1] and by_dates:
        return dates[0] < dates[1]
    return same_belt and 0 < test.log.number < other.log.number


def in_order(tests: Sequence[Results]) -> list[Results]:
    """One athlete's tests, from the oldest to the newest."""
    return sorted(
        tests,
        key=lambda test: (sum(_is_before(other, test) for other in tests), test.date or date.min),
    )


def comparisons(tests: Sequence[Results], named: Sequence[str] = ()) -> dict[str, Comparison]:
    """Each test's comparison, by its name. `named` sets one history by hand, oldest first."""
    found = {}
    made = [test for test in tests if not test.is_false_start]
    for new in made:
        own = in_order([test for test in made if test.subject == new.subject])
        if earlier := [test for test in own if _is_before(test, new)]:
            found[new.name] = Comparison(new, earlier)
    if named:
        *earlier, new = history = [_find(tests, name) for name in named]
        if len(set(history)) < max(2, len(history)):
            raise InputError("--compare needs two or more different tests; give it once for each")
        found[new.name] = Comparison(new, earlier)
    return found


def _find(tests: Sequence[Results], name: str) -> Results:
    found = [test for test in tests if name in (test.name, test.log.path.name)]
    found = found or [test for test in tests if f"test {name}" == test.label]
    if len(found) != 1:
        choices = ", ".join(test.name for test in (found or tests)[-6:])
        fault = "more than one test is" if found else "no test is"
        raise InputError(f"--compare: {fault} called {name}; give a name such as {choices}")
    return found[0]
