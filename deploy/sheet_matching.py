"""Says which test each row of a score sheet is for.

It never guesses between two tests, and never puts one day's tapes over another's.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from difflib import SequenceMatcher

from ..common.errors import InputError
from ..recordings.belt_log import BeltLog
from ..recordings.formats.text import quoted
from ..recordings.manifest.messages import bad_rows
from ..recordings.score_sheet import SheetRow
from .details import Details
from .paper_tests import PAPER, is_on_paper
from .paperwork import SAME_CM, Paperwork, PulledFolder, keyed_tapes
from .unpack import subject_without_belt

# A belt keeps no more of a name.
_NAME_LENGTH = 40
# The share of their letters that two spellings of one name have in common.
_ALIKE = 0.8
# A belt takes tapes in whole centimetres.
KEYED_CM = 0.5


@dataclass(frozen=True, eq=False)
class Test:
    """A test that a row may be for, with what is known of it so far."""

    log: BeltLog
    folder: PulledFolder
    known: Paperwork

    @property
    def details(self) -> Details:
        return self.folder.details.get(self.log.name, Details())

    @property
    def name(self) -> str:
        """The athlete's, from the roster or from an earlier sheet. Empty for a bare number."""
        if self.known.subject == self.log.subject:
            return self.log.athlete_name
        return re.sub(r" \(no\. \d+\)$", "", self.known.subject)


@dataclass
class Matches:
    """`on_paper` are rows that no belt recorded, each with its athlete's other tests.

    `replaced` are tests that had a row's tapes until now: one on paper whose belt has since been
    pulled, or a belt's whose row now says that it is on paper.
    """

    rows: dict[Test, SheetRow] = field(default_factory=dict)
    on_paper: list[tuple[SheetRow, list[Test]]] = field(default_factory=list)
    replaced: list[Test] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def match(sheet: str, rows: Sequence[SheetRow], tests: Sequence[Test]) -> Matches:
    """Find each row's test. One InputError lists every row that could be for more than one."""
    found, faults = Matches(), []
    unclaimed = [test for test in tests if not any(_has_name(row, test) for row in rows)]
    for row in rows:
        own = [test for test in tests if _is_of(row, test, test in unclaimed)]
        if has_namesake(row, rows):
            own = [test for test in own if test.log.athlete == row.number]
        try:
            note = _place(row, own, unclaimed, found)
        except InputError as error:
            faults.append((row.row, str(error)))
        else:
            found.notes += [f"{sheet}: row {row.row}: {note}"] if note else []
    found.replaced = [test for test in found.replaced if test not in found.rows]
    if named := [(t, row) for t, row in found.rows.items() if row.name and not t.name]:
        listed = ", ".join(f"{test.known.subject} is {row.who}" for test, row in named)
        found.notes.append(
            f"{sheet}: tests without a name were matched by number: {listed}; if a row is not of "
            f"that test, write {PAPER} in a Test column"
        )
    if faults:
        raise bad_rows(sheet, faults)
    if not (found.rows or found.on_paper):
        raise InputError(f"{found.notes[0]}; no other row can be used either")
    return found


def _place(row: SheetRow, own: list[Test], unclaimed: list[Test], found: Matches) -> str:
    """Add a row to `found`, and return any note on it. No row names the `unclaimed` tests."""
    if row.test != PAPER and not own and (other := _mistaken_for(row, unclaimed)):
        return (
            f"{row.who} was left out, and may be {quoted(other.known.subject)} (number "
            f"{other.log.athlete}); correct the name, or write {PAPER} in a Test column"
        )
    if row.test == PAPER:
        found.replaced += [one for one in own if not is_on_paper(one.log) and _agrees(row, one)]
    test = _named(row, own) if row.test not in ("", PAPER) else _chosen(row, own)
    if test is None:
        twins = (one for one, _ in found.on_paper if _identity(one) == _identity(row))
        _refuse_twin(next(twins, None))
        found.on_paper.append((row, own))
        return ""
    _refuse_twin(found.rows.get(test))
    found.rows[test] = row
    if is_on_paper(test.log):
        waiting = _names([one for one in own if not row.test and _awaits(row, one)])
        advice = f"if the belt's test is of that day, write {waiting} in a Test column"
        return waiting and f"{row.who} stays on paper; {advice}"
    found.replaced += [one for one in own if is_on_paper(one.log) and _agrees(row, one)]
    if row.name and test.log.athlete_name and not _has_name(row, test):
        return f"{row.who} was taken for {quoted(test.known.subject)}, who has that number"
    return ""


def _refuse_twin(twin: SheetRow | None) -> None:
    if twin:
        raise InputError(
            f"row {twin.row} is for the same test; delete one of them, or tell them apart in a "
            "Number, Date or Test column"
        )


def _identity(row: SheetRow) -> tuple[str, int | None, date | None]:
    return folded(row.name), row.number, row.tested


def has_namesake(row: SheetRow, rows: Sequence[SheetRow]) -> bool:
    numbers = {one.number for one in rows if row.name and folded(one.name) == folded(row.name)}
    return len(numbers - {None}) > 1


def folded(name: str) -> str:
    """One spelling of a name, whatever its case, accents and punctuation."""
    letters = unicodedata.normalize("NFKD", name[:_NAME_LENGTH].casefold())
    words = re.findall(r"\w+", re.sub("[\u0300-\u036f]", "", letters))
    return " ".join(words) or name


def _alike(first: str, second: str) -> bool:
    """Whether one may be the other misspelt, or with its words in another order."""
    first, second = (" ".join(sorted(folded(name).split())) for name in (first, second))
    if not (first and second) or re.findall(r"\d+", first) != re.findall(r"\d+", second):
        return False
    return SequenceMatcher(None, first, second).ratio() >= _ALIKE


def _has_name(row: SheetRow, test: Test) -> bool:
    if not row.name:
        return False
    log, name = test.log, folded(row.name)
    if name in map(folded, (log.subject, test.known.subject)):
        return True
    if name not in map(folded, (test.name, subject_without_belt(log))):
        return False
    # The name is a namesake's, or only "Athlete 3".
    return row.number in (None, log.athlete)


def _is_of(row: SheetRow, test: Test, unclaimed: bool) -> bool:
    """Whether a row is of this test's athlete.

    A number means something in one roster only, so it never overrules another name.
    """
    if _has_name(row, test) or not (row.name or row.number):
        return True
    same_number = row.number == test.log.athlete
    if not (row.name and test.name):
        return same_number
    alike = _alike(row.name, test.name)
    # A name that only a sheet gave can be corrected there.
    corrected = not test.log.athlete_name and (same_number or alike) and _agrees(row, test)
    return unclaimed and (corrected or (same_number and alike))


def _mistaken_for(row: SheetRow, unclaimed: list[Test]) -> Test | None:
    """A belt's test that awaits its tapes, under this number or nearly this name."""
    waiting = (test for test in unclaimed if test.name and _awaits(row, test))
    near = (t for t in waiting if t.log.athlete == row.number or _alike(row.name, t.name))
    return next(near, None)


def _named(row: SheetRow, own: list[Test]) -> Test:
    """The test that the row's Test cell names."""
    found = [test for test in own if row.test == test.log.name.lower()]
    found = found or [t for t in own if row.test == str(t.log.number) and not is_on_paper(t.log)]
    if len(found) != 1:
        choices = _names(own) or PAPER
        raise InputError(f"Test {quoted(row.test)} is not one test of {row.who}; write {choices}")
    return found[0]


def _chosen(row: SheetRow, own: list[Test]) -> Test | None:
    """The test of a row that names none, by its tapes and date. None is a new test on paper."""
    given_before = [test for test in own if _agrees(row, test)]
    on_paper = [test for test in given_before if is_on_paper(test.log)]
    if row.test == PAPER:
        return _only(row, on_paper) if on_paper else None
    waiting = [test for test in own if _awaits(row, test)]
    if on_paper:
        # The belt was pulled after the sheet was given. A later day's test is another matter.
        waiting = [test for test in waiting if _same_day(test.known, on_paper[0].known)]
    on_belt = [test for test in given_before if test not in on_paper]
    if found := on_belt or waiting or on_paper:
        return _only(row, found)
    if clashing := [test for test in own if row.tested in (None, test.known.date)]:
        raise InputError(
            f"{row.who} already has other tapes; pull the new test first, give its date if no "
            f"belt recorded it, or write {_names(clashing)} in a Test column to replace its tapes"
        )
    return None


def _only(row: SheetRow, found: list[Test]) -> Test:
    """The one test that is left after preferring by name, completeness and date."""
    found = [test for test in found if _has_name(row, test)] or found
    found = [test for test in found if test.log.complete] or found
    if day := row.tested:
        found = [test for test in found if test.known.tested == day] or found
        pulls = [pulled for test in found if (pulled := test.known.pulled) and pulled >= day]
        if pulls and all(test.known.pulled for test in found):
            found = [test for test in found if test.known.pulled == min(pulls)]
    if len(found) > 1:
        raise InputError(
            f"{row.who} has {len(found)} tests; write {_names(found)} in a Test column"
        )
    return found[0]


def _names(tests: list[Test]) -> str:
    return " or ".join(test.log.name for test in tests[-3:])


def _awaits(row: SheetRow, test: Test) -> bool:
    """Whether a belt's test lacks most of the row's tapes, and can be of the row's day."""
    known = test.known
    shared = row.tapes_cm.keys() & known.tapes_cm.keys()
    if is_on_paper(test.log) or len(shared) >= len(row.tapes_cm) / 2:
        return False
    if row.tested and known.tested:
        return row.tested == known.tested
    # A date in the future is a slip, and says nothing.
    return not (row.tested and known.pulled and known.pulled < row.tested <= date.today())


def _same_day(belt: Paperwork, paper: Paperwork) -> bool:
    if belt.tested:
        return belt.tested == paper.date
    return belt.pulled in (None, paper.pulled, paper.tested)


def _agrees(row: SheetRow, test: Test) -> bool:
    """Whether most tapes are the same, which means the same sheet, corrected or completed."""
    keyed, known = keyed_tapes(test.log), test.known.tapes_cm
    same = [
        abs((row.tapes_cm[place] or 0) - (known[place] or 0))
        <= (KEYED_CM if place in keyed and keyed[place] == known[place] else SAME_CM)
        for place in row.tapes_cm.keys() & known.keys()
    ]
    return sum(same) > len(same) / 2
