"""`reachbelt report`."""

from pathlib import Path
from typing import Annotated

import typer

from .output import JsonFlag, err, out, print_json, print_notes, print_table, progress_bar


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder from `pull` or `sim`, or one log.")
    ],
    output: Annotated[
        Path | None, typer.Option("--out", help="Where to write.", show_default="DIR/reports")
    ] = None,
    compare: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TEST",
            help="A test's name or number. Give two or more, oldest first, to choose what the "
            "last is compared with. By default: the athlete's earlier tests on the same belt.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write an HTML page for each belt test, an index and CSV tables."""
    from ..report.belt_reports import write_reports
    from ..report.page import number

    with progress_bar() as progress:
        reports = write_reports(folder, output, progress, compare or ())
    print_notes(reports.notes)
    if as_json:
        print_json(
            {
                "index": str(reports.index),
                "csv_files": [str(path) for path in reports.csv_files],
                "tests": reports.tests,
                "unreadable": reports.unreadable,
            }
        )
    else:
        print_table(
            ("athlete", "test", "status", "left %", "right %", "asymmetry"),
            [
                (
                    test["subject"],
                    str(test["number"]),
                    test["status"],
                    number(test["left_composite_best_nrd"]),
                    number(test["right_composite_best_nrd"]),
                    test["asymmetry"] or "–",
                )
                for test in reports.tests
            ],
        )
        out.print("Left and right are composites of the best reaches, in % of leg length.")
        if any(test["synthetic_model"] for test in reports.tests):
            out.print("Scores from a model trained on synthetic people describe nobody.")
        out.print(f"Open {reports.index}")
    for line in reports.unreadable:
        err.print(f"error: {line}", style="red")
    if reports.unreadable:
        raise typer.Exit(2)
