"""A manifest that its user also edits. Their cells, columns, order and CSV dialect are kept."""

import csv
import io
import re
from collections.abc import Mapping
from pathlib import Path

from ..common.errors import InputError
from ..common.files import write_file
from ..recordings.formats.text import detect_encoding, plain
from ..recordings.write import guard

# None is a blank cell.
Row = Mapping[str, object]

# Present even while they are blank, since they are the ones to fill in.
_TO_FILL = ("reach_cm", "leg_length_cm")
_SEPARATORS = ",;\t|"


class Sheet:
    """Rows are known by their `file` cell. Cells are held as they stand in the file."""

    def __init__(self, path: Path):
        self.path = path
        self.is_new = not (path.exists() and path.stat().st_size)
        self._encoding, self._separator = "utf-8", ","
        self._above: list[list[str]] = []
        self._header: list[str] = []
        self._rows: list[list[str]] = []
        self._changed = False
        if not self.is_new:
            self._load()
        self._decimal_comma = self._separator != "," and any(
            re.fullmatch(r"\d+,\d+", cell) for cells in self._rows for cell in cells
        )
        self._by_file = {_key(self._get(cells, "file")): cells for cells in self._rows}

    def __len__(self) -> int:
        """Remarks and totals under `file` are no recordings."""
        return sum("." in file for file in self._by_file)

    def has(self, file: str) -> bool:
        return file in self._by_file

    def add(self, row: Row) -> None:
        if not self._header:
            self._header = [name for name in row if row[name] is not None or name in _TO_FILL]
        self._rows.append([])
        self._by_file[str(row["file"])] = self._rows[-1]
        self.fill(str(row["file"]), row)

    def fill(self, file: str, values: Row) -> None:
        """Write into the row's blank cells only."""
        cells = self._by_file[file]
        for column, value in values.items():
            if not self._text(value) or self._get(cells, column):
                continue
            if column not in self._columns():
                # A cell that was typed beyond the last heading must not fall under a new one.
                width = max(len(cells) for cells in (self._header, *self._rows))
                self._header += [""] * (width - len(self._header)) + [column]
            cells += [""] * (len(self._header) - len(cells))
            cells[self._columns().index(column)] = self._text(value)
            self._changed = True

    def correct(self, file: str, column: str, old: str, new: str) -> None:
        """Change a cell only if it still holds what an earlier pull wrote there."""
        cells = self._by_file.get(file)
        if cells and old != new and self._get(cells, column) == self._text(old):
            cells[self._columns().index(column)] = self._text(new)
            self._changed = True

    def withdraw(self, row: Row) -> bool:
        """Take out a row that holds nothing but these values. False if it has to stay."""
        cells = self._by_file.get(str(row["file"]))
        if cells is None:
            return True
        ours = [self._text(row.get(column)) for column in self._columns()]
        if any(cell not in ("", *ours[i : i + 1]) for i, cell in enumerate(cells)):
            return False
        self._rows.remove(self._by_file.pop(str(row["file"])))
        self._changed = True
        return True

    def save(self) -> None:
        if not self._changed:
            return
        output = io.StringIO()
        writer = csv.writer(output, delimiter=self._separator)
        writer.writerows(self._above)
        writer.writerows(
            cells + [""] * (len(self._header) - len(cells)) for cells in (self._header, *self._rows)
        )
        text = output.getvalue()
        # Without a byte-order mark, Excel takes UTF-8 for the local code page.
        marked = self._encoding == "utf-8" and not text.isascii()
        try:
            content = text.encode("utf-8-sig" if marked else self._encoding)
        except UnicodeError:
            # A new athlete's name has letters that the file's code page lacks.
            content = text.encode("utf-8-sig")
        write_file(self.path, content)

    def _columns(self) -> list[str]:
        return [_column(name) for name in self._header]

    def _get(self, cells: list[str], column: str) -> str:
        return dict(zip(self._columns(), cells, strict=False)).get(column, "")

    def _text(self, value: object) -> str:
        text = "" if value is None else guard(str(value))
        is_number = re.fullmatch(r"\d+\.\d+", text)
        return text.replace(".", ",") if self._decimal_comma and is_number else text

    def _load(self) -> None:
        mend = "save it as CSV UTF-8, or move it away, and pull again"
        try:
            data = self.path.read_bytes()
            self._encoding = detect_encoding(data, str(self.path))[0]
            found = self._find_table(data.decode(self._encoding))
        except (OSError, UnicodeError, csv.Error) as error:
            raise InputError(f"{self.path}: cannot be read ({error}); {mend}") from error
        if not found:
            raise InputError(f"{self.path}: has no column headed `file`; {mend}")
        versions = {plain(self._get(cells, "manifest_version")) for cells in self._rows}
        if not all(re.fullmatch(r"(1([.,]0*)?)?", version) for version in versions):
            raise InputError(f"{self.path}: its manifest_version is not 1; upgrade reachbelt")

    def _find_table(self, text: str) -> bool:
        """The header is the first row with a `file` cell. Titles may stand above it."""
        for number, line in enumerate(lines := list(io.StringIO(text, newline=""))):
            for separator in _SEPARATORS:
                if "file" in map(_column, line.replace('"', "").split(separator)):
                    self._separator = separator
                    self._above = _split(lines[:number], separator)
                    self._header, *self._rows = _split(lines[number:], separator)
                    return True
        return False


def _split(lines: list[str], separator: str) -> list[list[str]]:
    # Strict, since an unclosed quotation mark would swallow the rows below it.
    return list(csv.reader(lines, delimiter=separator, strict=True))


def _column(heading: str) -> str:
    """A heading such as Reach (cm) is reach_cm."""
    return re.sub(r"[\W_]+", "_", plain(heading).lower()).strip("_")


def _key(file: str) -> str:
    return plain(file).replace("\\", "/").removeprefix("./")
