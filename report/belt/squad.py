"""Each athlete's latest test, with those who need a second look first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...firmware_py.belt.protocol import STANCES
from ...firmware_py.belt.summary import ABSENT, PRESENT, TOO_CLOSE
from .comparison import Change, Comparison, in_order
from .figures import ANTERIOR
from .results import Results

SECOND_LOOK, UNSETTLED, NO_FLAG = GROUPS = ("A second look", "Not settled", "No flag")


@dataclass(frozen=True)
class SquadRow:
    """A test as the squad page lists it. `changes` are its composites' since the test before."""

    test: Results
    changes: list[Change]

    @property
    def falls(self) -> list[Change]:
        """The composites that fell by more than the noise."""
        return [change for change in self.changes if change.real and (change.nrd or 0) < 0]

    @property
    def has_estimates(self) -> bool:
        """Whether any figure of its row is the belt's, and not the tape's."""
        lead = self.test.lead
        composites = (self.test.composite(stance) for stance in STANCES)
        sources = {source for value, source in composites if value is not None}
        sources |= {change.source for change in self.changes}
        return "belt" in sources or bool(lead and lead.source == "belt")

    @property
    def group(self) -> str:
        lead = self.test.lead
        asymmetry = lead.asymmetry if lead else None
        if asymmetry == PRESENT or self.falls:
            return SECOND_LOOK
        if not lead or asymmetry == TOO_CLOSE or self.test.taped.doubtful:
            return UNSETTLED
        # A model that was trained on synthetic people clears nobody.
        if lead.source == "belt" and self.test.synthetic:
            return UNSETTLED
        return NO_FLAG if asymmetry == ABSENT or ANTERIOR not in lead.directions else UNSETTLED


def squad(
    tests: Sequence[Results], comparisons: Mapping[str, Comparison]
) -> tuple[list[SquadRow], list[SquadRow]]:
    """The latest test of each athlete, and then all the other tests."""
    latest, others = list[SquadRow](), list[SquadRow]()
    for subject in dict.fromkeys(test.subject for test in tests):
        own = in_order([test for test in tests if test.subject == subject])
        # A false start with no reach in it does not replace a test.
        own.sort(key=lambda test: not test.is_false_start)
        *older, newest = (SquadRow(test, _changes(comparisons.get(test.name))) for test in own)
        latest.append(newest)
        others += reversed(older)
    return sorted(latest, key=_urgency), sorted(others, key=_roster_order)


def _changes(comparison: Comparison | None) -> list[Change]:
    return comparison.latest_composites if comparison else []


def _urgency(row: SquadRow) -> tuple[int, float, tuple[int, str]]:
    lead = row.test.lead
    gap = lead.anterior_difference if lead and row.group != NO_FLAG else None
    size = abs(gap.cm or gap.nrd or 0) if gap else 0
    return GROUPS.index(row.group), -size, _roster_order(row)


def _roster_order(row: SquadRow) -> tuple[int, str]:
    return row.test.log.athlete, row.test.subject
