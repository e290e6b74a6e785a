"""Turns a squad's list, as a spreadsheet saved it, into the roster.csv that a belt reads."""

import csv
import io
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError
from ..firmware_py.belt.roster import PATH, Athlete, RosterError, athletes
from .formats.tables import Row, file_source, find_header
from .formats.text import MISSING, is_number, number_value, plain
from .manifest import headings
from .squad_tables import NAME_PARTS, clean, label, open_tables


@dataclass(frozen=True)
class Roster:
    content: bytes
    athletes: list[Athlete]


def read_roster(path: Path, notes: list[str], strict: bool = True) -> Roster:
    """Read a squad's list, and check it as a belt would.

    Unless it is `strict`, an impossible calibration is left out and not refused.
    """
    try:
        content = _as_the_belt_reads(*_rows(path, notes))
    except InputError:
        # Control characters make a file no table to the host, but a belt reads past them.
        if not _serves_as_it_is(content := file_source(path).read()):
            raise
    try:
        return Roster(content, parse_roster(content, strict))
    except RosterError as error:
        raise InputError(f"{path}: {error}") from error


def parse_roster(content: bytes, strict: bool = True) -> list[Athlete]:
    """By the belt's own parser. Raises RosterError."""
    with tempfile.TemporaryDirectory(prefix="reachbelt-") as folder:
        (copy := Path(folder, PATH)).write_bytes(content)
        return list(athletes(str(copy), strict))


def _serves_as_it_is(content: bytes) -> bool:
    try:
        return bool(parse_roster(content, strict=False))
    except RosterError:
        return False


def _rows(path: Path, notes: list[str]) -> tuple[list[Row], int | None]:
    """The rows of the first sheet with a number column, and the index of its header."""
    rows: list[Row] = []
    for table in open_tables(path, "a roster", notes):
        # This also finds a text file's separator.
        table.head(_is_header)
        rows = [tuple(map(clean, row)) for row in table.rows()]
        if (at := find_header(rows, _is_header)[1]) is not None:
            return rows, at
    return rows, None


def _is_header(row: Row) -> bool:
    return "number" in map(label, row)


def _as_the_belt_reads(rows: list[Row], at: int | None) -> bytes:
    """Each row keeps its line, so that the belt's messages point into the user's file."""
    if at is not None:
        keys = _keys(rows[at])
        body = [_cells(keys, row) for row in rows[at + 1 :]]
        if "name" not in keys and (parts := [keys.index(k) for k in NAME_PARTS if k in keys]):
            names = (" ".join(row[i] for i in parts if i < len(row)).strip() for row in body)
            keys, body = ("name", *keys), [(n, *row) for n, row in zip(names, body, strict=True)]
        rows = [*[()] * at, keys, *body]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _keys(titles: Row) -> Row:
    """The belt's own heading for each column that has one. Of two alike, the plainer gets it."""
    keys = [headings.column_key(title) for title in titles]
    meanings = [label(title) or headings.meaning(title) for title in titles]
    renamed = list(titles)
    for key in dict.fromkeys(meanings):
        if key in ("number", "name", *NAME_PARTS, "leg_length_cm"):
            alike = [at for at, meaning in enumerate(meanings) if meaning == key]
            renamed[min(alike, key=lambda at: (keys[at] != key, key not in keys[at]))] = key
    return tuple(renamed)


def _cells(keys: Row, row: Row) -> Row:
    if all(headings.UNIT_CELL.fullmatch(cell) for cell in row):
        return ()
    cells = list(row)
    for at, (key, cell) in enumerate(zip(keys, row, strict=False)):
        if key == "number" or headings.column_key(key).endswith("_cm"):
            text = plain(cell)
            if is_number(text):
                cells[at] = f"{number_value(text):g}"
            elif text.lower() in MISSING:
                cells[at] = ""
    return tuple(cells)
