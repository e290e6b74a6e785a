"""A page for each test in a folder, the squad page, and two CSV files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from pathlib import Path

from ..common.errors import InputError
from ..common.files import write_file
from ..common.progress import Progress, silent
from ..common.wording import counted
from ..deploy.details import DETAILS, date_latest, read_details
from ..deploy.paper_tests import paper_logs
from ..deploy.paperwork import PulledFolder, folder_of
from ..deploy.sheet_tapes import take_sheet
from ..recordings.belt_log import BeltLog, find_logs, read_log, read_logs
from ..recordings.write import manifest_csv
from .belt import tables
from .belt.comparison import comparisons
from .belt.pages import belt_page, squad_page
from .belt.results import Results
from .belt.squad import SquadRow, squad


@dataclass(frozen=True)
class Reports:
    """`tests` has a record for each of `pages`, and `squad` is each athlete's latest test.

    `unreadable` has a message for each log, or part of a manifest, that was left out.
    """

    index: Path
    pages: list[Path]
    csv_files: list[Path]
    tests: list[tables.Record]
    notes: list[str]
    unreadable: list[str]
    squad: list[SquadRow] = field(default_factory=list)


def write_reports(
    folder: Path,
    out: Path | None = None,
    progress: Progress = silent,
    compare: Sequence[str] = (),
    sheets: Sequence[Path] = (),
    tested: date | None = None,
) -> Reports:
    """Report every log under `folder`, in `out` or else in its `reports` folder.

    `compare` names tests, oldest first; the page of the last compares it with the others.
    The folder keeps the tapes of `sheets`, which are filled-in score sheets, and `tested`, which is
    the date of their tests or else of the latest pull's.
    """
    logs, unreadable = _read_logs(folder)
    notes = []
    for sheet in sheets:
        opened = cache(PulledFolder)
        # A report of one log takes no tests on paper.
        home = opened(_home(folder, logs)) if folder.is_dir() else None
        taken = take_sheet(sheet, _tests(folder, logs, opened), home, tested)
        taped = counted(len(taken.tests), "test")
        notes.append(f"{sheet}: {counted(taken.tapes, 'tape')} taken for {taped}")
        notes += taken.notes
    pairs = _tests(folder, logs, cache(PulledFolder))
    if not pairs:
        # These raise, with the reason that there is nothing to report.
        read_details(folder)
        read_logs(folder)
    if tested and not sheets:
        notes.append(f"{tested} is now the date of {counted(_date(pairs, tested), 'test')}")
        pairs = _tests(folder, logs, cache(PulledFolder))
    tests = _results(pairs)
    for pulled in dict.fromkeys(pulled for _, pulled in pairs):
        notes += pulled.notes
        unreadable += pulled.faults
        if sheets and (blank := pulled.rows_without_target):
            notes.append(
                f"{pulled.manifest}: rows that still lack a tape or a leg length: {blank}; "
                "before `build`, fill them in or delete them"
            )
    histories = comparisons(tests, compare)
    out = out or (folder.parent if folder.is_file() else folder) / "reports"
    pages, summaries, records = [], [], []
    for done, test in enumerate(tests):
        progress("Writing reports", done, len(tests))
        history = histories.get(test.name)
        pages.append(out / f"{test.name}.html")
        write_file(pages[-1], belt_page(test, history))
        compared = history and tables.comparison_record(history)
        summaries.append(tables.summary_row(test))
        records.append(summaries[-1] | {"page": str(pages[-1]), "comparison": compared})
    rows = {
        out / "tests.csv": [tables.flat(summary) for summary in summaries],
        out / "reaches.csv": [row for test in tests for row in tables.reach_rows(test)],
    }
    for path, content in rows.items():
        write_file(path, manifest_csv(map(tables.in_words, content), ("report_version", "test")))
    latest, others = squad(tests, histories)
    write_file(out / "index.html", squad_page(tests, latest, others, histories, unreadable))
    notes += [f"{test.log.path}: {line}" for test in tests for line in test.log.damage]
    return Reports(out / "index.html", pages, list(rows), records, notes, unreadable, latest)


def _read_logs(folder: Path) -> tuple[dict[BeltLog, Path], list[str]]:
    """Each test, with the folder that holds its tapes. One bad log does not hold back the rest."""
    if not folder.exists():
        raise InputError(
            f"{folder}: no such folder; name one that `pull` or `sim` wrote, or make an empty one "
            "for a sheet's tapes alone"
        )
    copies, unreadable = [], []
    for path in find_logs(folder):
        try:
            copies.append((read_log(path), path.read_bytes(), folder_of(path, folder)))
        except InputError as error:
            unreadable.append(str(error))
    # A log only grows, so an earlier pull of a test is a prefix of a later one.
    copies.sort(key=lambda copy: -len(copy[1]))
    kept: dict[bytes, tuple[BeltLog, list[Path]]] = {}
    for log, data, home in copies:
        whole = next((longer for longer in kept if longer.startswith(data)), data)
        kept.setdefault(whole, (log, []))[1].append(home)
    opened = cache(PulledFolder)

    def best_kept(log: BeltLog, homes: list[Path]) -> Path:
        """The folder with most of a test's tapes, and then with its earliest date.

        A belt that was not erased gives a test again to the next folder, without its tapes.
        """

        def rank(home: Path) -> tuple[int, int]:
            known = opened(home).paperwork(log)
            return -len(known.tapes_cm), (known.date or date.max).toordinal()

        return min(homes, key=rank) if len(homes) > 1 else homes[0]

    return {log: best_kept(log, homes) for log, homes in kept.values()}, unreadable


def _home(folder: Path, logs: dict[BeltLog, Path]) -> Path:
    """Where new tests on paper are kept."""
    homes = set(logs.values())
    return homes.pop() if len(homes) == 1 else folder


def _tests(
    folder: Path, logs: dict[BeltLog, Path], opened: Callable[[Path], PulledFolder]
) -> list[tuple[BeltLog, PulledFolder]]:
    """The belts' tests and those on paper, each with its folder as that is now."""
    pairs = [(log, opened(home)) for log, home in logs.items()]
    if folder.is_dir():
        homes = [*logs.values(), *(path.parent for path in sorted(folder.rglob(DETAILS)))]
        # Each folder once, under the first of its spellings.
        for home in map(opened, {home.resolve(): home for home in reversed(homes)}.values()):
            pairs += [(log, home) for log in paper_logs(home.path, home.details)]
    return pairs


def _date(pairs: list[tuple[BeltLog, PulledFolder]], tested: date) -> int:
    """Give the latest pull's tests this date, and count them."""
    homes = {home.path for _, home in pairs}
    if len(homes) > 1:
        raise InputError("--date is for one pulled folder; name the one whose tests it dates")
    return len(date_latest(homes.pop(), [log.name for log, _ in pairs], tested))


def _results(pairs: list[tuple[BeltLog, PulledFolder]]) -> list[Results]:
    """Each test, under a name that no other page has."""
    taken = {"index"}
    tests = []
    for log, pulled in pairs:
        name, copy = log.name, 1
        while name.casefold() in taken:
            copy += 1
            name = f"{log.name}-{copy}"
        taken.add(name.casefold())
        tests.append(Results(log, name, pulled.paperwork(log)))
    return sorted(tests, key=lambda test: (test.log.belt, test.log.number, test.name))
