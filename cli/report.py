"""`reachbelt report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .output import JsonFlag, err, out, print_json, print_notes, print_table, progress_bar

if TYPE_CHECKING:
    from ..report.belt.squad import SquadRow


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder from `pull` or `sim`, or one log.")
    ],
    sheets: Annotated[
        list[Path] | None,
        typer.Option(
            "--sheet",
            metavar="FILE",
            help="A filled-in score sheet, CSV or xlsx. Its tapes are kept in DIR, and go into "
            "the manifest too.",
        ),
    ] = None,
    date: Annotated[
        str | None,
        typer.Option(
            metavar="YYYY-MM-DD",
            help="When the sheet's tests were made, or else those of the latest pull. It is kept.",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--out", help="Where to write.", show_default="DIR/reports")
    ] = None,
    compare: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TEST",
            help="A test's name or number. Give two or more, oldest first, to choose what the "
            "last is compared with. By default: the athlete's earlier tests.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a page for each belt test, a squad page and CSV tables, by tape and by belt."""
    from ..recordings.dates import parse_date
    from ..report.belt_reports import write_reports

    tested = parse_date(date, "--date") if date else None
    with progress_bar() as progress:
        reports = write_reports(folder, output, progress, compare or (), sheets or (), tested)
    print_notes(reports.notes)
    if as_json:
        print_json(
            {
                "index": str(reports.index),
                "csv_files": [str(path) for path in reports.csv_files],
                "tests": reports.tests,
                "unreadable": reports.unreadable,
                "squad": [
                    {"subject": one.test.subject, "test": one.test.name, "group": one.group}
                    for one in reports.squad
                ],
                "notes": reports.notes,
            }
        )
    else:
        _print_squad(reports.squad)
        out.print(f"Open {reports.index}")
    for line in reports.unreadable:
        err.print(f"error: {line}", style="red")
    if reports.unreadable:
        raise typer.Exit(2)


def _print_squad(squad: "list[SquadRow]") -> None:
    from ..report.page import number

    lines = []
    for row in squad:
        test, lead = row.test, row.test.lead
        composites = [test.composite(stance) for stance in ("left", "right")]
        sources = {source for value, source in composites if value is not None}
        status = "" if test.status == "complete" else f", {test.status}"
        lines.append(
            (
                test.subject,
                test.label.removeprefix("test ") + status,
                ", ".join(sorted(sources | {lead.source}, reverse=True)) if lead else "–",
                *(number(value) for value, _ in composites),
                number(lead.anterior_difference.cm if lead else None, signed=True),
                (lead.asymmetry if lead else None) or "–",
            )
        )
    print_table(("athlete", "test", "by", "left %", "right %", "ANT L−R cm", "asymmetry"), lines)
    out.print("Left and right are composites of the best reaches, in % of leg length.")
    if fallen := [row.test.subject for row in squad if row.falls]:
        out.print(f"A composite fell by more than test-retest noise: {', '.join(fallen)}.")
    if any(row.test.synthetic and row.has_estimates for row in squad):
        out.print("The belt's scores from a model trained on synthetic people describe nobody.")
    if any(not row.test.lead for row in squad):
        out.print("For results without a model, give the tapes: --sheet FILE, or in the manifest.")
