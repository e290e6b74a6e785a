"""Types tapes into a score sheet that `reachbelt sheet` wrote, as a tester would."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.files import write_file
from ..recordings.formats.tables import file_source
from ..recordings.score_sheet import PLACES, VERSION_HEADING, Place, heading_of, read_score_sheet
from .score_sheet import HEADINGS

# Centimetres, by the athlete's number and the reach.
Tapes = Mapping[tuple[int, Place], float]


def is_score_sheet(path: Path) -> bool:
    """Whether it is a score sheet and no manifest. `pull` writes no workbook, so any .xlsx is."""
    if path.suffix.lower() == ".xlsx":
        return True
    return path.is_file() and VERSION_HEADING.encode() in file_source(path).read().split(b"\n")[0]


def fill_score_sheet(path: Path, tapes: Tapes) -> tuple[int, int]:
    """Type tapes into the blank cells. Counts those filled, and those left."""
    # This refuses a damaged file in the reader's own words.
    read_score_sheet(path, [])
    content = file_source(path).read()
    if path.suffix.lower() == ".xlsx":
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(content))
        sheet = book.worksheets[0]
        typed, blank = _cells_to_type(path, list(sheet.values), tapes)
        for (row, column), cm in typed.items():
            sheet.cell(row + 1, column + 1, cm)
        book.save(workbook := io.BytesIO())
        content = workbook.getvalue()
    else:
        # Latin-1 gives every byte back as it came, whatever the file's own encoding.
        rows = list(csv.reader(io.StringIO(content.decode("latin-1"), newline="")))
        typed, blank = _cells_to_type(path, rows, tapes)
        for (row, column), cm in typed.items():
            rows[row][column] = f"{cm:g}"
        csv.writer(text := io.StringIO()).writerows(rows)
        content = text.getvalue().encode("latin-1")
    if typed:
        write_file(path, content)
    return len(typed), blank


def _cells_to_type(
    path: Path, rows: list[Any], tapes: Tapes
) -> tuple[dict[tuple[int, int], float], int]:
    """The tapes by row and column, and how many blank cells have none."""
    # The first heading may follow a byte-order mark.
    if tuple(rows[0][1:]) != HEADINGS[1:]:
        raise InputError(f"{path}: its columns are not those of `reachbelt sheet`; write a new one")
    typed, blank = {}, 0
    for at, row in enumerate(rows):
        if len(row) < len(HEADINGS) or not str(row[0]).isdecimal():
            continue
        for place in PLACES:
            column = HEADINGS.index(heading_of(place))
            if row[column] not in (None, ""):
                continue
            if cm := tapes.get((int(row[0]), place)):
                typed[at, column] = cm
            else:
                blank += 1
    return typed, blank
