"""What a roster and a score sheet share: their files, and the headings that say who a row is."""

import re
from collections.abc import Sequence
from pathlib import Path

from .formats import limits
from .formats.tables import Table, TextTable, file_source
from .formats.workbook import is_workbook, sheets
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
    data = source.read()
    if is_workbook(source, data):
        return sheets(source)
    table = TextTable(source, data)
    if table.guessed:
        notes.append(
            f"{path}: was read as {table.encoding}; if names come out wrong, save it as UTF-8"
        )
    return [table]


def label(title: str) -> str:
    """The key of _LABELS that a heading spells, or nothing."""
    key = "no" if title.strip() == "#" else headings.column_key(title)
    return next((name for name, form in _LABELS.items() if re.fullmatch(form, key)), "")


def clean(cell: str) -> str:
    """On one line, without invisible marks or a guard against formulas."""
    return unguard(" ".join(cell.strip().strip("\0\x1a\ufeff\u200b").split()))
