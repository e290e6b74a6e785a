"""A test beside the same athlete's earlier ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...common.errors import InputError
from ...firmware_py.belt.summary import STANCES
from ...recordings.signals.movement_quality import mean_measures
from .resemblance import Resemblance, resemblance
from .results import Results


@dataclass(frozen=True)
class Change:
    """A best reach, or the composite where `direction` is None, and its change since each test."""

    stance: str
    direction: str | None
    now: int | None
    since: list[int | None]


@dataclass(frozen=True, eq=False)
class Comparison:
    """`earlier` is never empty, and runs from the oldest to the newest."""

    new: Results
    earlier: list[Results]

    @property
    def references(self) -> list[Results]:
        """The first and the latest earlier test with final scores, if the new one has them too."""
        scored = [test for test in self.earlier if test.scores == self.new.scores == "final"]
        return list(dict.fromkeys(scored[:1] + scored[-1:]))

    @property
    def same_model(self) -> bool:
        return all(test.log.model == self.new.log.model for test in self.references)

    @property
    def same_calibration(self) -> bool:
        return all(test.calibrated == self.new.calibrated for test in self.references)

    @property
    def changes(self) -> list[Change]:
        return [
            self._change(stance, direction)
            for stance in STANCES
            for direction in [*self.new.directions, None]
            if self.references
        ]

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

    def _change(self, stance: str, direction: str | None) -> Change:
        def value(test: Results) -> int | None:
            if direction is not None:
                return test.best(stance, direction)
            alike = set(test.directions) == set(self.new.directions)
            return test.summary.composite(stance) if alike else None

        now = value(self.new)
        before = [value(test) for test in self.references]
        since = [None if now is None or old is None else now - old for old in before]
        return Change(stance, direction, now, since)


def comparisons(tests: Sequence[Results], named: Sequence[str] = ()) -> dict[str, Comparison]:
    """By the new test's name. `named` sets one history by hand, oldest first.

    A belt has no calendar, so only one belt's tests have an order of their own.
    """
    found = {}
    for new in tests:
        earlier = [
            test
            for test in tests
            if (test.log.belt, test.log.subject) == (new.log.belt, new.log.subject)
            and 0 < test.log.number < new.log.number
            and test.log.recorded
        ]
        if earlier and new.log.recorded:
            found[new.name] = Comparison(new, sorted(earlier, key=lambda test: test.log.number))
    if named:
        *earlier, new = history = [_find(tests, name) for name in named]
        if len(set(history)) < max(2, len(history)):
            raise InputError("--compare needs two or more different tests; give it once for each")
        found[new.name] = Comparison(new, earlier)
    return found


def _find(tests: Sequence[Results], name: str) -> Results:
    found = [test for test in tests if name in (test.name, test.log.path.name)]
    found = found or [test for test in tests if name == str(test.log.number)]
    if len(found) != 1:
        choices = ", ".join(test.name for test in (found or tests)[-6:])
        fault = "more than one test is" if found else "no test is"
        raise InputError(f"--compare: {fault} called {name}; give a name such as {choices}")
    return found[0]
