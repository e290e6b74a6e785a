"""A manifest's cells, from a CSV file or a workbook, under the names that the project uses."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from ...common.errors import InputError
from ..formats import limits
from ..formats.exports import tables_of
from ..formats.tables import START_BYTES, Row, Table, TextTable, file_source
from ..formats.text import quoted, trimmed
from ..write import unguard
from . import headings, words

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
SPLIT_IT = "split it into several datasets"
EXAMPLE = "a header like file,subject,direction,stance,reach_cm,leg_length_cm"


@dataclass
class HeadedManifest:
    """A manifest's table, with a title and a key for each column.

    The titles stand in row `title_row`, and the reaches from `first_row` on. Both count from 0.
    """

    table: Table
    titles: Row
    keys: list[str]
    title_row: int
    first_row: int


@dataclass
class Cells:
    """One row's cells, by their columns' keys.

    A row's number is the one that a spreadsheet shows. `fault` is about its shape.
    """

    number: int
    cells: dict[str, str]
    fault: str = ""


@dataclass
class Manifest:
    """Every row that is not empty. A workbook has no `separator`."""

    path: Path
    rows: list[Cells]
    separator: str
    # The reach's heading states no unit.
    plain_reach: bool


def find_manifest(path: Path) -> Path | None:
    """The manifest in a folder, if it has one."""
    try:
        found = [p for p in sorted(path.iterdir()) if p.stem.lower() == "manifest"]
    except OSError as error:
        raise InputError(f"{path}: cannot be listed ({error.strerror}); check it") from error
    found = [p for p in found if p.suffix.lower() in SUFFIXES]
    if len(found) > 1:
        names = " and ".join(p.name for p in found)
        raise InputError(f"{path}: holds {names}; give the one that is up to date")
    return found[0] if found else None


def has_manifest_header(path: Path) -> bool:
    try:
        source = file_source(path)
        tables = tables_of(source, source.read(START_BYTES))
        return any(table.head(headings.is_header)[1] is not None for table in tables)
    except InputError:
        return False


def open_manifest(path: Path) -> HeadedManifest:
    """Finds the header, which may fill two rows and have a row of units under it."""
    table, rows, index = _find_table(path)
    titles, first = headings.completed(rows[index], rows[index - 1] if index else ()), index + 1
    while first < min(len(rows), index + 3) and headings.continues_header(rows[first]):
        titles, first = headings.joined(titles, rows[first]), first + 1
    keys = headings.keys_of(titles)
    sided = [
        at
        for at, key in enumerate(keys)
        if headings.MAYBE_STANCE.fullmatch(key)
        and any(words.side("".join(r[at : at + 1])) for r in rows[first:])
    ]
    if "stance" not in keys and len(sided) == 1:
        keys[sided[0]] = "stance"
    return HeadedManifest(table, titles, keys, index, first)


def read_manifest(path: Path, notes: list[str], need_target: bool = False) -> Manifest:
    headed = open_manifest(path)
    table, keys = headed.table, headed.keys
    _check_headings(headed, need_target, notes)
    separator = table.separator if isinstance(table, TextTable) else ""
    if isinstance(table, TextTable) and table.guessed:
        notes.append(f"{path}: is not UTF-8, and was read as {table.encoding}")
    # A column that was taken for the stance is also kept under its own name.
    own_key = ""
    title = headed.titles[keys.index("stance")] if "stance" in keys else ""
    if headings.MAYBE_STANCE.fullmatch(headings.column_key(title)):
        own_key = headings.column_key(title)
        notes.append(f"{table.name}: {quoted(title)} was taken as the leg that was stood on")
    rows: list[Cells] = []
    unnamed = False
    for number, row in enumerate(table.rows(), 1):
        cells = [unguard(trimmed(cell)) for cell in row]
        if number <= headed.first_row or not any(cells):
            continue
        limits.check_count(table.name, len(rows) + 1, limits.MANIFEST_ROWS, "rows", SPLIT_IT)
        fault = _shape_fault(cells, len(keys), separator) if separator else ""
        cells += [""] * (len(keys) - len(cells))
        named = {key: cell for key, cell in zip(keys, cells, strict=False) if key}
        unnamed = unnamed or sum(map(bool, cells)) > sum(map(bool, named.values()))
        fault = fault or _fill_dittos(named, rows[-1].cells if rows else {})
        if own_key:
            named[own_key] = named["stance"]
        rows.append(Cells(number, named, fault))
    if not rows:
        raise InputError(f"{table.name}: has no rows; add one for each reach")
    if unnamed:
        notes.append(f"{path}: cells in columns without a heading were ignored")
    return Manifest(path, rows, separator, headings.has_plain_reach(headed.titles))


def cells_as_typed(table: TextTable) -> list[list[str]]:
    """Every row with its spaces and line ends as they are, for writing the file again."""
    try:
        text = table.start.decode(table.encoding)
        exact, spaceless = (
            # Strict, since an unclosed quotation mark would swallow the rows below it.
            list(
                csv.reader(
                    io.StringIO(text, newline=""),
                    delimiter=table.separator,
                    skipinitialspace=trim,
                    strict=True,
                )
            )
            for trim in (False, True)
        )
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{table.name}: cannot be read ({error}); save it as CSV UTF-8") from error
    # A space before a quotation mark must not split the cell that the reader takes for one.
    return exact if list(map(len, exact)) == list(map(len, spaceless)) else spaceless


def _find_table(path: Path) -> tuple[Table, list[Row], int]:
    source = file_source(path)
    limits.check_size(source.name, source.size, limits.MANIFEST_BYTES, "a manifest", SPLIT_IT)
    # All of it, since the one accent that shows the encoding may stand in the last row.
    tables = tables_of(source, source.read())
    heads = [(table, *table.head(headings.is_header)) for table in tables]
    found = [(table, rows, at) for table, rows, at in heads if at is not None]
    found = [one for one in found if one[0].stem.lower() == "manifest"] or found
    if len(found) > 1:
        names = ", ".join(quoted(table.stem) for table, _, _ in found)
        raise InputError(
            f"{path}: the sheets {names} all list recordings; join them, or call one manifest"
        )
    if not found:
        raise InputError(
            f"{path}: no row names the columns file and subject; give a manifest, with one row "
            f"for each reach under {EXAMPLE}"
        )
    return found[0]


def _check_headings(headed: HeadedManifest, need_target: bool, notes: list[str]) -> None:
    name, titles, keys = headed.table.name, headed.titles, headed.keys
    if tapes := headings.wide_tapes(titles):
        # Otherwise the rows list recordings, and the tapes may be labels for `classify`.
        score_sheet = "direction" not in keys and any(map(headings.names_a_side, tapes))
        if need_target or score_sheet or "file" not in keys:
            raise InputError(
                f"{name}: has one row for each athlete; write one row for each reach, "
                f"under {EXAMPLE}"
            )
    if twice := next((key for key in keys if key and keys.count(key) > 1), None):
        raise InputError(f"{name}: two columns are called {twice}; rename or delete one")
    for key, mend in (("subject", "names each person"), ("file", "names each recording")):
        if key not in keys:
            raise InputError(f"{name}: has no {key} column; add one that {mend}")
    if title := headings.lacks_its_unit(titles):
        raise InputError(
            f"{name}: {quoted(title)} has no unit, and another length is in inches; "
            "add (cm) or (in) to its heading"
        )
    notes += [
        f"{name}: the column {quoted(title)} was not used; if it should be, call it reach_cm, "
        "leg_length_cm, nrd or stance, and keep only one of each"
        for title in headings.unused_targets(titles, keys)
    ]


def _fill_dittos(cells: dict[str, str], above: dict[str, str]) -> str:
    """Puts the cell above in place of each ditto mark. Returns the row's fault, if it has one."""
    for key, cell in cells.items():
        if cell and words.is_ditto(cell):
            if above.get(key) and not words.is_ditto(above[key]):
                cells[key] = above[key]
            elif headings.is_own(key):
                return f"{key} is a ditto mark with nothing above it; write it out"
    return ""


def _shape_fault(cells: list[str], width: int, separator: str) -> str:
    if any(cells[width:]):
        return f"has more cells than the header; put quotes around a cell that holds {separator!r}"
    if len(cells) < width and separator in cells:
        return "two ditto marks were read as quotation marks; write the cells out"
    for cell in cells:
        if "\n" in cell and cell.partition("\n")[2].count(separator) >= max(1, width - 2):
            return "a quotation mark is not closed, and swallows the rows below; close it"
    return ""
