"""`reachbelt pull`."""

from pathlib import Path
from typing import Annotated

import typer

from .output import JsonFlag, out, print_json, print_notes, print_table, progress_bar
from .target_options import Port


def command(
    folder: Annotated[Path, typer.Option("--out", help="Where the tests go. It can be reused.")],
    port: Port = None,
    erase: Annotated[
        bool, typer.Option("--erase", help="Then erase from the belt what was verified here.")
    ] = False,
    date: Annotated[
        str | None,
        typer.Option(
            metavar="YYYY-MM-DD",
            help="When the new tests were made. Without it, reports give the day of the pull.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Copy a belt's tests, and list their reaches in a manifest for `build` and `score`."""
    from ..deploy.board import connect
    from ..deploy.pull import pull
    from ..recordings.dates import parse_date

    tested = parse_date(date, "--date") if date else None
    with progress_bar() as progress, connect(port) as board:
        pulled = pull(board, folder, erase, progress, tested)
    print_notes(pulled.notes)
    tests = pulled.describe()
    dataset = pulled.unpacked
    if as_json:
        print_json(
            {
                "port": pulled.port,
                "tests": tests,
                "manifest": str(dataset.manifest) if dataset.manifest else None,
                "rows": dataset.rows,
                "rows_added": dataset.added,
                "notes": pulled.notes,
            }
        )
        return
    if not tests:
        out.print(f"The belt on {pulled.port} holds no tests.")
        return
    print_table(
        ("test", "athlete", "reaches", "finished", "copy", "on the belt"),
        [
            (
                *(test["name"], test["subject"] or "", str(test["reaches"])),
                *("yes" if test["finished"] else "no", test["status"]),
                "erased" if test["erased"] else "kept",
            )
            for test in tests
        ],
    )
    if dataset.manifest:
        out.print(f"{dataset.manifest} lists {dataset.rows} reaches ({dataset.added} new).")
    out.print(f"Next: reachbelt report {folder}, with --sheet FILE if your tapes are on one.")
