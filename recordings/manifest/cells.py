"""A manifest's cells, from a CSV file or a workbook, under the names that the project uses."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from ...common.errors import InputError
from ..formats import limits
from ..formats.tables import START_BYTES, Row, Table, TextTable, file_source
from ..formats.text import plain, quoted
from ..formats.workbook import is_workbook, sheets
from ..write import unguard

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
SPLIT_IT = "split it into several datasets"
UNIT_CELL = re.compile(r"(?i)[(\[]?(cm|mm|m|%|s|hz|-|)[)\]]?")
# Other spellings of a column, used only where the project's own is absent.
SPELLINGS = {
    "file": r"file_?(name|path)|path|recording(_file)?",
    "subject": r"(subject|participant|athlete|person|patient)(_?(id|no|number|code))?",
    "direction": r"(reach_)?dir(ection)?",
    "stance": r"stance_(leg|side|limb|foot)",
    "trial": r"trial_(no|number)",
    "reach_cm": r"(reach(_distance)?|distance)(_cm)?",
    "reach_mm": r"(reach_)?distance_mm",
    "reach_m": r"(reach_)?distance_m",
    "leg_length_cm": r"(leg|limb)_?length(_cm)?",
    "leg_length_mm": r"(leg|limb)_?length_mm",
    "leg_length_m": r"(leg|limb)_?length_m",
    "nrd": r"nrd_(percent|pct)|normali[sz]ed_reach(_distance)?",
    "start_s": r"start(_time)?_s(ec|econds)?|start",
    "end_s": r"(end|stop)(_time)?_s(ec|econds)?|end",
    "rate_hz": r"(sampl(e|ing)_)?rate(_hz)?",
}


@dataclass
class Cells:
    """A row's number is the one that a spreadsheet shows. `fault` is about its shape."""

    number: int
    cells: dict[str, str]
    fault: str = ""


@dataclass
class Manifest:
    """Every row that is not empty. A workbook has no `separator`."""

    path: Path
    rows: list[Cells]
    separator: str


@lru_cache(maxsize=1024)
def column_key(title: str) -> str:
    """The key that a column has in `Excursion.columns`: "Age Group" gives "age_group"."""
    return re.sub(r"[\W_]+", "_", plain(unguard(title)).lower()).strip("_")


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
        start = source.read(START_BYTES)
        tables = sheets(source) if is_workbook(source, start) else [TextTable(source, start)]
        return any(table.head(_is_header)[1] is not None for table in tables)
    except InputError:
        return False


def read_manifest(path: Path, notes: list[str]) -> Manifest:
    table, titles, index = _find_table(path)
    keys = _checked(table, titles)
    separator = table.separator if isinstance(table, TextTable) else ""
    if isinstance(table, TextTable) and table.guessed:
        notes.append(f"{path}: is not UTF-8, and was read as {table.encoding}")
    rows: list[Cells] = []
    unnamed = False
    for number, row in enumerate(table.rows(), 1):
        cells = [unguard(cell.strip().strip("\0\x1a\ufeff\u200b")) for cell in row]
        if number <= index + 1 or not any(cells):
            continue
        if number == index + 2 and all(UNIT_CELL.fullmatch(cell) for cell in cells):
            # Units under the headings belong to them.
            units = [*cells, *[""] * len(titles)]
            keys = _checked(table, tuple(map(_with_unit, titles, units)))
            continue
        limits.check_count(table.name, len(rows) + 1, limits.MANIFEST_ROWS, "rows", SPLIT_IT)
        fault = _shape_fault(cells, len(keys), separator) if separator else ""
        cells += [""] * (len(keys) - len(cells))
        named = {key: cell for key, cell in zip(keys, cells, strict=False) if key}
        unnamed = unnamed or sum(map(bool, cells)) > sum(map(bool, named.values()))
        rows.append(Cells(number, named, fault))
    if not rows:
        raise InputError(f"{table.name}: has no rows; add one for each reach")
    if unnamed:
        notes.append(f"{path}: cells in columns without a heading were ignored")
    return Manifest(path, rows, separator)


def _find_table(path: Path) -> tuple[Table, Row, int]:
    source = file_source(path)
    limits.check_size(source.name, source.size, limits.MANIFEST_BYTES, "a manifest", SPLIT_IT)
    # All of it, since the one accent that shows the encoding may stand in the last row.
    data = source.read()
    tables: list[Table] = [*sheets(source)] if is_workbook(source, data) else []
    heads = [(table, *table.head(_is_header)) for table in tables or [TextTable(source, data)]]
    found = [(table, rows[at], at) for table, rows, at in heads if at is not None]
    found = [one for one in found if one[0].stem.lower() == "manifest"] or found
    if len(found) > 1:
        names = ", ".join(quoted(table.stem) for table, _, _ in found)
        raise InputError(
            f"{path}: the sheets {names} all list recordings; join them, or call one manifest"
        )
    if not found:
        raise InputError(
            f"{path}: no row names the columns file and subject; give a manifest, whose header "
            "is like file,subject,direction,reach_cm,leg_length_cm"
        )
    return found[0]


def _checked(table: Table, titles: Row) -> list[str]:
    keys = _keys(titles)
    if twice := next((key for key in keys if key and keys.count(key) > 1), None):
        raise InputError(f"{table.name}: two columns are called {twice}; rename or delete one")
    if "subject" not in keys:
        raise InputError(f"{table.name}: has no subject column; add one that names each person")
    return keys


def _with_unit(title: str, unit: str) -> str:
    key, unit = column_key(title), column_key(unit)
    is_length = unit in ("cm", "mm", "m") and re.search("reach|distance|length", key)
    return f"{re.sub('_(cm|mm|m)$', '', key)}_{unit}" if is_length else title


def _keys(titles: Row) -> list[str]:
    keys = [column_key(title) for title in titles]
    for own, spelling in SPELLINGS.items():
        others = [at for at, key in enumerate(keys) if re.fullmatch(spelling, key)]
        if own not in keys and len(others) == 1:
            keys[others[0]] = own
    return keys


def _is_header(row: Row) -> bool:
    if not re.search("(?i)file|path|recording", plain(" ".join(row))):
        return False
    keys = set(_keys(row))
    return "file" in keys and len(keys & SPELLINGS.keys()) > 1


def _shape_fault(cells: list[str], width: int, separator: str) -> str:
    if any(cells[width:]):
        return f"has more cells than the header; put quotes around a cell that holds {separator!r}"
    for cell in cells:
        if "\n" in cell and cell.partition("\n")[2].count(separator) >= max(1, width - 2):
            return "a quotation mark is not closed, and swallows the rows below; close it"
    return ""
