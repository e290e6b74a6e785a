"""What a roster and a score sheet share: their files, and the headings that say who a row is."""

import re
from collections.abc import Sequence
from pathlib import Path

from .formats import limits
from .formats.exports import tables_of
from .formats.tables import Table, TextTable, file_source
from .formats.text import trimmed
from .manifest import headings
from .write import unguard

NAME_PARTS = ("first_name", "last_name")
_LABELS = {
    "number": r"((athlete|subject|player|roster)_)?(number|no|nr)",
    "name": r"(full_|(athlete|player)_)?name|player|" + headings.SPELLINGS["subject"],
    "first_name": r"(first|given|fore)_?name",
    "last_name": r"(last|family|sur)_?name",
    "date": r"(test_)?date(_of_test|_tested|_yyyy_mm_dd)?",
    "test": r"test(_no|_number)?",
    "sheet_version": "sheet_version",
}


def open_tables(path: Path, kind: str, notes: list[str]) -> Sequence[Table]:
    """The sheets of a workbook, or the one table of a text file. `kind` is for messages."""
    source = file_source(path)
    limits.check_size(source.name, source.size, limits.MANIFEST_BYTES, kind, "split it")
    tables = tables_of(source, source.read())
    notes += [
        f"{path}: was read as {table.encoding}; if names come out wrong, save it as UTF-8"
        for table in tables
        if isinstance(table, TextTable) and table.guessed
    ]
    return tables


def label(title: str) -> str:
    """The key of _LABELS that a heading spells, or nothing."""
    key = "no" if title.strip() == "#" else headings.column_key(title)
    return next((name for name, form in _LABELS.items() if re.fullmatch(form, key)), "")


def clean(cell: str) -> str:
    """On one line, without invisible marks or a guard against formulas."""
    return unguard(" ".join(trimmed(cell).split()))
