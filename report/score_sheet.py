"""A blank score sheet for a roster: a page to print, and a spreadsheet to type it into."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError
from ..common.files import write_file
from ..firmware_py.belt.protocol import STANCES, TRIALS
from ..firmware_py.belt.roster import Athlete
from ..firmware_py.frame import DIRECTIONS
from ..recordings.roster import read_roster
from ..recordings.score_sheet import PLACES, VERSION, VERSION_HEADING, heading_of, read_score_sheet
from ..recordings.write import manifest_csv
from .page import render

# Each heading, and its column's width in a workbook.
_BEFORE_TAPES = {"Number": 8, "Name": 26, "Leg length (cm)": 9, "Date": 12}
HEADINGS = (*_BEFORE_TAPES, *map(heading_of, PLACES), "Test", "Notes", VERSION_HEADING)


@dataclass(frozen=True)
class ScoreSheet:
    page: Path
    spreadsheet: Path
    athletes: int
    notes: list[str]


def write_score_sheet(roster: Path, spreadsheet: Path) -> ScoreSheet:
    """Write the spreadsheet, which is an .xlsx or a .csv, and the page beside it."""
    if spreadsheet.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{spreadsheet}: is not a spreadsheet's name; end it with .xlsx or .csv")
    athletes = read_roster(roster, notes := list[str](), strict=False).athletes
    if not athletes:
        raise InputError(f"{roster}: lists nobody; add rows under number,name,leg_length_cm")
    if spreadsheet.exists() and not _is_blank(spreadsheet):
        raise InputError(f"{spreadsheet}: is not a blank score sheet; name another file with --out")
    rows = [_row(athlete) for athlete in athletes]
    is_csv = spreadsheet.suffix.lower() == ".csv"
    write_file(spreadsheet, manifest_csv(rows, HEADINGS) if is_csv else _workbook(rows))
    page = spreadsheet.with_suffix(".html")
    layout = {"directions": DIRECTIONS, "stances": STANCES, "trials": TRIALS, "places": PLACES}
    write_file(page, render("score_sheet.html", athletes=athletes, **layout))
    return ScoreSheet(page, spreadsheet, len(athletes), notes)


def _is_blank(path: Path) -> bool:
    try:
        return not read_score_sheet(path, [])
    except InputError:
        return False


def _row(athlete: Athlete) -> dict[str, object]:
    known = (athlete.number, athlete.name or None, athlete.leg_length_mm / 10 or None, None)
    return dict(zip(_BEFORE_TAPES, known, strict=True)) | {VERSION_HEADING: VERSION}


def _workbook(rows: Sequence[dict[str, object]]) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title = "Score sheet"
    line = Side("thin", color="AAB4BE")
    right_leg = {heading_of(place) for place in PLACES if place[0] == "right"}
    for column, heading in enumerate(HEADINGS, 1):
        for number, value in enumerate([heading, *(row.get(heading) for row in rows)], 1):
            cell = sheet.cell(number, column)
            if isinstance(value, str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
                # A name that starts with = stays text, even once its cell has been edited.
                cell.data_type, cell.number_format = "s", "@"
            else:
                cell.value = value
            if heading == "Date":
                cell.number_format = "yyyy-mm-dd"
            if heading in right_leg:
                cell.fill = PatternFill("solid", fgColor="EEF2F6")
            cell.border = Border(line, line, line, line)
        top = sheet.cell(1, column)
        top.font, top.alignment = Font(bold=True), Alignment("center", wrap_text=True)
        size = sheet.column_dimensions[top.column_letter]
        size.width = {**_BEFORE_TAPES, "Notes": 24}.get(heading, 8.5)
        size.hidden = heading == VERSION_HEADING
    sheet.freeze_panes, sheet.print_title_rows = "C2", "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    book.save(content := io.BytesIO())
    return content.getvalue()
