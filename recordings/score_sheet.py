"""Reads a filled-in score sheet: a row for each athlete, with the tapes under R ANT 1 and so on."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import zip_longest
from pathlib import Path

from ..common.errors import InputError
from ..firmware_py.belt.protocol import STANCES, TRIALS
from ..firmware_py.frame import DIRECTIONS
from .dates import parse_date
from .formats import limits
from .formats.layout import spread
from .formats.tables import Row, Table, TextTable
from .formats.text import MISSING, plain, quoted
from .manifest import headings, words
from .manifest.entries import LEG_CM, REACH_CM, typed_number, without_unit
from .manifest.messages import bad_rows
from .squad_tables import NAME_PARTS, clean, label, open_tables

VERSION = 1
VERSION_HEADING = "sheet_version"
SHORT = dict(zip(DIRECTIONS, ("ANT", "PM", "PL"), strict=True))

# A stance, a direction and a trial.
Place = tuple[str, str, int]
# In the order in which the belt asks for them.
PLACES = [(s, d, trial) for d in DIRECTIONS for s in STANCES for trial in range(1, TRIALS + 1)]

_FILLER = ("reach", "trial", "t", "attempt", "leg", "stance", "distance")
_VOID = re.compile(r"[x×✗✘f]|void|foul|fault|fail(ed)?|invalid|0([.,]0*)?")
# Rows under the athletes. Min and Max are left to be names.
_STATISTIC = re.compile(
    r"(?i)((team|squad|group) )?(mean|average|avg|median|total|sum|minimum|maximum|sd)\W*"
)
_WHO = ("number", "name", *NAME_PARTS)
_HEADER_ROWS = 3


@dataclass
class SheetRow:
    """One athlete's test. A tape of None is a void reach, and `blank` are the empty cells."""

    row: int
    number: int | None = None
    name: str = ""
    test: str = ""
    tested: date | None = None
    leg_length_cm: dict[str, float] = field(default_factory=dict)
    tapes_cm: dict[Place, float | None] = field(default_factory=dict)
    blank: set[Place] = field(default_factory=set)

    @property
    def who(self) -> str:
        return quoted(self.name) if self.name else f"number {self.number}"


@dataclass(frozen=True)
class _Column:
    """A column of the sheet that is read.

    `key` is a place, what `label` gives, or the stances that a leg length is for.
    """

    at: int
    title: str
    key: Place | str
    unit: str = ""


def heading_of(place: Place) -> str:
    stance, direction, trial = place
    return f"{stance[0].upper()} {SHORT.get(direction, direction)} {trial}"


def read_score_sheet(path: Path, notes: list[str]) -> list[SheetRow]:
    """The rows that hold a tape. One InputError lists every cell that cannot be used."""
    table, columns, first = _open(path, notes)
    width = columns[-1].at + 1
    rows, faults = [], list[tuple[int, str]]()
    header_width = 0
    for number, raw in enumerate(table.rows(), 1):
        limits.check_count(table.name, number, limits.MANIFEST_ROWS, "rows", "split it")
        cells = list(map(clean, raw))
        if number <= first:
            header_width = max(header_width, len(cells))
        elif isinstance(table, TextTable) and any(cells[header_width:]):
            faults.append((number, "has more cells than the header; write decimals with a point"))
        elif any(cells):
            row, found = _row(number, columns, cells + [""] * width)
            faults += [(number, fault) for fault in found]
            rows += [row] if row.tapes_cm else []
    if faults:
        raise bad_rows(table.name, faults)
    return rows


def _row(number: int, columns: list[_Column], cells: list[str]) -> tuple[SheetRow, list[str]]:
    row, faults = SheetRow(number), []
    tapes = [cells[column.at] for column in columns if isinstance(column.key, tuple)]
    # A row of units, a remark, or the header again at the top of a second page.
    if not any(re.search(r"\d", cell) and not _place(cell) for cell in tapes):
        return row, []
    texts = {column.key: cells[column.at] for column in columns}
    if _STATISTIC.fullmatch(" ".join(texts.get(key, "") for key in _WHO).strip()):
        return row, []
    for column in columns:
        try:
            _take(row, column, cells[column.at])
        except InputError as error:
            faults.append(str(error))
    row.name = row.name or " ".join(texts.get(part, "") for part in NAME_PARTS).strip()
    if not (row.name or row.number or row.test or faults):
        faults.append("has tapes but names nobody; give the athlete's number or name")
    return row, faults


def _take(row: SheetRow, column: _Column, cell: str) -> None:
    key, text = column.key, plain(cell).lower()
    if isinstance(key, tuple):
        if text in MISSING:
            row.blank.add(key)
        else:
            row.tapes_cm[key] = None if _VOID.fullmatch(text) else _cm(column, cell, REACH_CM)
    elif not text or (text in MISSING and key != "name") or key in NAME_PARTS:
        return
    elif words.is_ditto(cell):
        raise InputError(f"{column.title} is a ditto mark; write it out")
    elif key in ("number", "name") and (whole := re.fullmatch(r"#?(\d{1,6})([.,]0+)?", text)):
        row.number = row.number or int(whole[1])
    elif key == "number":
        raise InputError(f"{column.title} {quoted(cell)} is not a number of the roster; correct it")
    elif key == "name":
        row.name = cell
    elif key == "test":
        row.test = text
    elif key == "date":
        row.tested = parse_date(cell, column.title)
    elif key == VERSION_HEADING:
        if not re.fullmatch(rf"{VERSION}([.,]0*)?", text):
            raise InputError(f"{VERSION_HEADING} is not {VERSION}; upgrade reachbelt")
    elif key in STANCES:
        row.leg_length_cm[key] = _cm(column, cell, LEG_CM)
    else:
        row.leg_length_cm = dict.fromkeys(STANCES, _cm(column, cell, LEG_CM)) | row.leg_length_cm


def _cm(column: _Column, cell: str, span: tuple[float, float]) -> float:
    unit = column.unit or "cm"
    cm = typed_number(without_unit(cell, unit)) * headings.CM_IN[unit]
    if not span[0] <= cm <= span[1]:
        raise InputError(
            f"{column.title} is {quoted(cell)}, not a length of {span[0]:g} to {span[1]:g} cm; "
            "correct it, or give another unit in the heading, such as (mm)"
        )
    return round(cm, 3)


def _open(path: Path, notes: list[str]) -> tuple[Table, list[_Column], int]:
    """The table, its columns, and how many rows stand above the athletes."""
    found = []
    for table in open_tables(path, "a score sheet", notes):
        rows, at = table.head(_is_header)
        headers = [] if at is None else list(_headers(rows, at))
        titles, first = max(headers, key=lambda one: _count(one[0]), default=((), 0))
        if _count(titles):
            found.append((table, titles, first))
    if not found:
        raise InputError(
            f"{path}: no row has a Number or Name column and headings such as R ANT 1; "
            "`reachbelt sheet` writes one that has"
        )
    if len(found) > 1:
        names = ", ".join(quoted(table.stem) for table, _, _ in found)
        raise InputError(f"{path}: {names} are all score sheets; save each as a file of its own")
    table, titles, first = found[0]
    return table, _columns(table.name, titles, notes), first


def _is_header(row: Row) -> bool:
    return len(row) > 2 and any(label(title) in _WHO for title in row)


def _count(titles: Row) -> int:
    return len(set(map(_place, titles)) - {None})


def _headers(rows: list[Row], at: int) -> Iterator[tuple[Row, int]]:
    """Each way to read up to three rows as one header, such as Right over ANT over 1, 2, 3."""
    for size in range(1, _HEADER_ROWS + 1):
        for top in range(max(0, at + 1 - size), min(at, len(rows) - size) + 1):
            block = list(zip_longest(*rows[top : top + size], fillvalue=""))
            groups = zip(*(spread(row) for row in zip(*block, strict=True)), strict=True)
            titles = []
            for own, group in zip(block, groups, strict=True):
                whole = " ".join([*group[:-1], own[-1]])
                titles.append(whole if _place(whole) else " ".join(dict.fromkeys(own)).strip())
            below = rows[top + size] if top + size < len(rows) else ()
            if any(below) and all(headings.UNIT_CELL.fullmatch(cell.strip()) for cell in below):
                titles = [" ".join(pair) for pair in zip_longest(titles, below, fillvalue="")]
            yield tuple(titles), top + size


def _columns(name: str, titles: Row, notes: list[str]) -> list[_Column]:
    columns: list[_Column] = []
    for at, title in enumerate(title.strip() for title in titles):
        leg = re.fullmatch(r"leg_length_?(left|right)?_\w+", headings.meaning(title))
        key = _place(title) or label(title) or (leg and (leg[1] or "both"))
        if not key:
            if re.search(r"(?i)\b(ant|pm|pl|anterior|postero\w+|length)\b", title):
                notes.append(f"{name}: the column {quoted(title)} was not used")
            continue
        if isinstance(key, tuple) and key not in PLACES:
            raise InputError(
                f"{name}: {quoted(title)} is not one of the {TRIALS} recorded reaches; "
                "number them from 1, and leave practice out"
            )
        if twin := next((column for column in columns if column.key == key), None):
            # "Athlete" beside "Name" is a code of the club's own.
            if key != "name":
                raise InputError(
                    f"{name}: {quoted(twin.title)} and {quoted(title)} mean the same; rename one"
                )
            if "name" not in title.lower():
                continue
            columns.remove(twin)
        units = [headings.UNIT_WORDS[part] for part in _parts(title) if part in headings.UNIT_WORDS]
        columns.append(_Column(at, title, key, units[-1] if units else ""))
    tapes = [column for column in columns if isinstance(column.key, tuple)]
    bare = next((column for column in tapes if not column.unit), None)
    if bare and any(column.unit == "in" for column in columns):
        raise InputError(
            f"{name}: {quoted(bare.title)} has no unit, and another length is in inches; "
            "add (cm) or (in) to each heading"
        )
    return columns


def _parts(title: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", headings.key_with_signs(title))


def _place(title: str) -> Place | None:
    """The reach that a heading names, in any order: R ANT 1, anterior_right_1 or RANT1."""
    parts = [part for part in _parts(title) if part not in (*_FILLER, *headings.UNIT_WORDS)]
    trials = [int(part) for part in parts if re.fullmatch("[0-9]", part)]
    letters = "".join(part for part in parts if not re.fullmatch("[0-9]", part))
    for cut in range(1, len(letters)) if len(trials) == 1 and len(letters) < 30 else ():
        for side, direction in ((letters[:cut], letters[cut:]), (letters[cut:], letters[:cut])):
            if words.side(side) and words.direction(direction):
                return words.side(side), words.direction(direction), trials[0]
    return None
