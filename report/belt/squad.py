"""Each athlete's latest test, with those who need a second look first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...firmware_py.belt.summary import ABSENT, PRESENT, STANCES, TOO_CLOSE
from .comparison import Change, Comparison, in_order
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
) -> tuple[list[Standing], list[Standing]]:
    """The latest test of each athlete, and then all the other tests."""
    latest, others = list[Standing](), list[Standing]()
    for subject in dict.fromkeys(test.subject for test in tests):
        own = in_order([test for test in tests if test.subject == subject])
        # A false start with no reach in it does not replace a test.
        own.sort(key=lambda test: not test.is_false_start)
        *older, newest = (Standing(test, _changes(comparisons.get(test.name))) for test in own)
        latest.append(newest)
        others += reversed(older)
    return sorted(latest, key=_urgency), sorted(others, key=_roster_order)


def _changes(comparison: Comparison | None) -> list[Change]:
    return comparison.latest_composites if comparison else []


def _urgency(standing: Standing) -> tuple[int, float, tuple[int, str]]:
    lead = standing.test.lead
    gap = lead.anterior_difference if lead and standing.group != NO_FLAG else None
    size = abs(gap.cm or gap.nrd or 0) if gap else 0
    return GROUPS.index(standing.group), -size, _roster_order(standing)


def _roster_order(standing: Standing) -> tuple[int, str]:
    return standing.test.log.athlete, standing.test.subject
