"""Each athlete's latest test, with those who need a second look first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from ...firmware_py.belt.summary import ABSENT, PRESENT, TOO_CLOSE
from .comparison import Change, Comparison
from .figures import ANTERIOR
from .results import Results

SECOND_LOOK, UNSETTLED, NO_FLAG = GROUPS = ("A second look", "Not settled", "No flag")


@dataclass(frozen=True)
class Standing:
    """A test as the squad page lists it. `changes` are its composites' since the test before."""

    test: Results
    changes: list[Change]

    @property
    def falls(self) -> list[Change]:
        return [change for change in self.changes if change.real and (change.nrd or 0) < 0]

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
) -> tuple[list[Standing], list[Standing]]:
    """The latest test of each athlete, and then all the other tests."""
    standings = [
        Standing(test, comparisons[test.name].latest_composites if test.name in comparisons else [])
        for test in sorted(tests, key=_recency)
    ]
    latest = {standing.test.subject: standing for standing in standings}
    others = [one for one in reversed(standings) if latest[one.test.subject] is not one]
    return sorted(latest.values(), key=_urgency), sorted(others, key=_roster_order)


def _recency(test: Results) -> tuple[bool, date, int]:
    """A false start with no reach in it does not replace a test."""
    return bool(test.log.recorded), test.date or date.min, test.log.number


def _urgency(standing: Standing) -> tuple[int, float, tuple[int, str]]:
    lead = standing.test.lead
    gap = lead.anterior_difference if lead and standing.group != NO_FLAG else None
    size = abs(gap.cm or gap.nrd or 0) if gap else 0
    return GROUPS.index(standing.group), -size, _roster_order(standing)


def _roster_order(standing: Standing) -> tuple[int, str]:
    return standing.test.log.athlete, standing.test.subject
