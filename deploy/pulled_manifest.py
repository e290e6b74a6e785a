"""A manifest that its user also edits. Their cells, columns, order and CSV dialect are kept."""

import csv
import io
import re
from collections.abc import Mapping
from itertools import zip_longest
from pathlib import Path

from ..common.errors import InputError
from ..common.files import write_file
from ..recordings.formats.tables import TextTable
from ..recordings.formats.text import is_number, plain
from ..recordings.manifest import words
from ..recordings.manifest.cells import cells_as_typed, open_manifest
from ..recordings.manifest.headings import CM_IN, LENGTH
from ..recordings.manifest.paths import slashed
from ..recordings.write import guard

# None is a blank cell.
Row = Mapping[str, object]

# Present even while they are blank, since they are the ones to fill in.
_TO_FILL = ("reach_cm", "leg_length_cm")


class PulledManifest:
    """Rows are known by their `file` cell. Cells are held as they stand in the file."""

    def __init__(self, path: Path):
        self.path = path
        self.is_new = not (path.exists() and path.stat().st_size)
        self._encoding, self._separator = "utf-8", ","
        # Every row above the reaches, among them the headings, to which a new column is added.
        self._top: list[list[str]] = [[]]
        self._header = self._top[0]
        # What the reader calls each column, whatever its heading.
        self._keys: list[str] = []
        self._rows: list[list[str]] = []
        self._changed = False
        if not self.is_new:
            self._load()
        self._decimal_comma = self._separator != "," and any(
            re.fullmatch(r"\d+,\d+", cell) for cells in self._rows for cell in cells
        )
        self._by_file = {file_key(self._get(cells, "file")): cells for cells in self._rows}

    def __len__(self) -> int:
        return sum(map(is_file_name, self._by_file))

    def has(self, file: str) -> bool:
        return file in self._by_file

    def add(self, row: Row) -> None:
        if not self._header:
            self._keys = [name for name in row if row[name] is not None or name in _TO_FILL]
            self._header += self._keys
        self._rows.append([])
        self._by_file[str(row["file"])] = self._rows[-1]
        self.fill(str(row["file"]), row)

    def fill(self, file: str, values: Row) -> None:
        """Write into the row's blank cells only."""
        cells = self._by_file[file]
        for column, value in self._in_own_units(values).items():
            if not self._text(value) or self._get(cells, column):
                continue
            if column not in self._keys:
                # A cell that was typed beyond the last heading must not fall under a new one.
                width = max(len(cells) for cells in (*self._top, *self._rows))
                self._header += [""] * (width - len(self._header)) + [column]
                self._keys += [""] * (width - len(self._keys)) + [column]
            cells += [""] * (len(self._keys) - len(cells))
            cells[self._keys.index(column)] = self._text(value)
            self._changed = True

    def put(self, file: str, column: str, cm: float | None) -> None:
        """Replace a length, in whichever unit the user has it."""
        cells, stem = self._by_file[file], column.removesuffix("_cm")
        for at, key in enumerate(self._keys[: len(cells)]):
            if cells[at] and key in (f"{stem}_{unit}" for unit in CM_IN):
                cells[at], self._changed = "", True
        self.fill(file, {column: cm})

    def correct(self, file: str, column: str, old: str, new: str) -> None:
        """Change a cell only if it still holds what an earlier pull wrote there."""
        cells = self._by_file.get(file)
        if cells and old != new and self._get(cells, column) == self._text(old):
            cells[self._keys.index(column)] = self._text(new)
            self._changed = True

    def withdraw(self, row: Row) -> bool:
        """Take out a row that holds nothing but these values. False if it has to stay."""
        cells = self._by_file.get(str(row["file"]))
        if cells is None:
            return True
        values = self._in_own_units(row)
        ours = [self._text(values.get(column)) for column in self._keys]
        if any(
            cell and not _same(cell, our) for cell, our in zip_longest(cells, ours, fillvalue="")
        ):
            return False
        below = self._rows[self._rows.index(cells) + 1 :]
        # A ditto mark under this row would come to mean the row above it.
        if any(map(words.is_ditto, next(filter(any, below), []))):
            return False
        self._rows.remove(self._by_file.pop(str(row["file"])))
        self._changed = True
        return True

    def save(self) -> None:
        if not self._changed:
            return
        output = io.StringIO()
        writer = csv.writer(output, delimiter=self._separator)
        writer.writerows(self._top)
        writer.writerows(cells + [""] * (len(self._keys) - len(cells)) for cells in self._rows)
        text = output.getvalue()
        # Without a byte-order mark, Excel takes UTF-8 for the local code page.
        marked = self._encoding == "utf-8" and not text.isascii()
        try:
            content = text.encode("utf-8-sig" if marked else self._encoding)
        except UnicodeError:
            # A new athlete's name has letters that the file's code page lacks.
            content = text.encode("utf-8-sig")
        write_file(self.path, content)

    def _in_own_units(self, values: Row) -> Row:
        """A length goes under the heading that the user has for it, in that heading's unit."""
        converted = {}
        for column, value in values.items():
            if (length := LENGTH.fullmatch(column)) and column not in self._keys and value:
                for unit, cm in CM_IN.items():
                    if f"{length[1]}_{unit}" in self._keys:
                        column, value = f"{length[1]}_{unit}", f"{float(str(value)) / cm:.5g}"
                        break
            converted[column] = value
        return converted

    def _get(self, cells: list[str], column: str) -> str:
        return dict(zip(self._keys, cells, strict=False)).get(column, "")

    def _text(self, value: object) -> str:
        text = "" if value is None else guard(str(value))
        is_decimal = re.fullmatch(r"\d+\.\d+", text)
        return text.replace(".", ",") if self._decimal_comma and is_decimal else text

    def _load(self) -> None:
        headed = open_manifest(self.path)
        if not isinstance(table := headed.table, TextTable):
            raise InputError(f"{self.path}: is a workbook; save it as CSV UTF-8, and pull again")
        rows = cells_as_typed(table)
        self._encoding, self._separator, self._keys = table.encoding, table.separator, headed.keys
        self._top, self._rows = rows[: headed.first_row], rows[headed.first_row :]
        self._header = self._top[headed.title_row]
        versions = {plain(self._get(cells, "manifest_version")) for cells in self._rows}
        if not all(re.fullmatch(r"(1([.,]0*)?)?", version) for version in versions):
            raise InputError(f"{self.path}: its manifest_version is not 1; upgrade reachbelt")


def _same(cell: str, written: str) -> bool:
    """Whether a cell is as it was written, though a spreadsheet saves 61.0 as 61."""
    if is_number(cell) and is_number(written):
        return float(plain(cell).replace(",", ".")) == float(written.replace(",", "."))
    return cell == written


def is_file_name(cell: str) -> bool:
    """False for a remark or a total in the `file` column."""
    return "." in cell


def file_key(file: str) -> str:
    """One spelling of a `file` cell."""
    return slashed(plain(file)).removeprefix("./")
