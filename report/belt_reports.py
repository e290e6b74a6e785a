"""A page for each test in a folder, an index, and two CSV files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError
from ..common.files import write_file
from ..common.progress import Progress, silent
from ..recordings.belt_log import find_logs, read_log, read_logs
from ..recordings.write import manifest_csv
from .belt import tables
from .belt.comparison import comparisons
from .belt.pages import belt_page, index_page
from .belt.results import Results


@dataclass(frozen=True)
class Reports:
    """`tests` has a record for each of `pages`. `unreadable` has a line for each log left out."""

    index: Path
    pages: list[Path]
    csv_files: list[Path]
    tests: list[tables.Record]
    notes: list[str]
    unreadable: list[str]


def write_reports(
    folder: Path,
    out: Path | None = None,
    progress: Progress = silent,
    compare: Sequence[str] = (),
) -> Reports:
    """Report every log under `folder`, in `out` or else in its `reports` folder.

    `compare` names tests, oldest first; the page of the last compares it with the others.
    """
    tests, unreadable = _read(folder)
    histories = comparisons(tests, compare)
    out = out or (folder.parent if folder.is_file() else folder) / "reports"
    pages, records = [], []
    for done, test in enumerate(tests):
        progress("Writing reports", done, len(tests))
        history = histories.get(test.name)
        pages.append(out / f"{test.name}.html")
        write_file(pages[-1], belt_page(test, history))
        extras = {
            "page": str(pages[-1]),
            "comparison": history and tables.comparison_record(history),
        }
        records.append(tables.summary_row(test) | extras)
    sheets = {
        out / "tests.csv": [tables.summary_row(test) for test in tests],
        out / "reaches.csv": [row for test in tests for row in tables.reach_rows(test)],
    }
    for path, rows in sheets.items():
        write_file(path, manifest_csv(map(tables.in_words, rows), ("report_version", "test")))
    write_file(out / "index.html", index_page(tests, histories, unreadable))
    notes = [f"{test.log.path}: {line}" for test in tests for line in test.log.damage]
    return Reports(out / "index.html", pages, list(sheets), records, notes, unreadable)


def _read(folder: Path) -> tuple[list[Results], list[str]]:
    """One bad log does not hold back the others, and two copies of a test count once."""
    if not folder.exists():
        raise InputError(f"{folder}: no such folder; name one that `pull` or `sim` wrote")
    logs, unreadable = [], []
    for path in find_logs(folder):
        try:
            logs.append((read_log(path), path.read_bytes()))
        except InputError as error:
            unreadable.append(str(error))
    if not logs:
        # This raises, with the reason that there is nothing to report.
        read_logs(folder)

    # A log only grows, so an earlier pull of a test is a prefix of a later one.
    logs.sort(key=lambda pair: -len(pair[1]))
    kept: list[bytes] = []
    taken = {"index"}
    tests = []
    for log, data in logs:
        if any(longer.startswith(data) for longer in kept):
            continue
        kept.append(data)
        name, copy = log.name, 1
        while name.casefold() in taken:
            copy += 1
            name = f"{log.name}-{copy}"
        taken.add(name.casefold())
        tests.append(Results(log, name))
    return sorted(tests, key=lambda test: (test.log.belt, test.log.number, test.name)), unreadable
