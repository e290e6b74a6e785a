"""`reachbelt sheet`."""

from pathlib import Path
from typing import Annotated

import typer

from .output import JsonFlag, out, print_json, print_notes


def command(
    roster: Annotated[Path, typer.Argument(help="The roster that the belt is flashed with.")],
    spreadsheet: Annotated[
        Path, typer.Option("--out", help="An .xlsx or a .csv. The page to print goes beside it.")
    ] = Path("score-sheet.xlsx"),
    as_json: JsonFlag = False,
) -> None:
    """Write a score sheet with a row for each athlete, to print and to fill in."""
    from ..report.score_sheet import write_score_sheet

    sheet = write_score_sheet(roster, spreadsheet)
    print_notes(sheet.notes)
    if as_json:
        paths = {"page": str(sheet.page), "spreadsheet": str(sheet.spreadsheet)}
        print_json({**paths, "athletes": sheet.athletes})
        return
    out.print(f"Print {sheet.page}. Afterwards, type its tapes into {sheet.spreadsheet} and run:")
    out.print("  reachbelt pull --out pulled")
    out.print(f"  reachbelt report pulled --sheet {sheet.spreadsheet}")
