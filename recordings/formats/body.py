"""The numbers under a header. numpy parses clean text; other rows are read cell by cell."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from ...common.errors import InputError
from ..grid import Floats
from .layout import Headed
from .tables import Row, TextTable, filled_width
from .text import THOUSANDS, is_number, parse_number, parse_stamp, parse_time_of_day, plain, quoted

BATCH_ROWS = 10_000
# Columns that tell interleaved rows apart, and how far down a second sensor is looked for.
ROW_LABELS = re.compile(
    r"(sensor|device|imu|node)[ _]?(id|name|type)?|type|location|placement|address|设备名称"
)
LABELLED_ROWS = 10_000


@dataclass(frozen=True)
class Column:
    """A column to read, and how to parse it.

    A bad cell in an `optional` column is a missing value rather than an error.
    """

    index: int
    time_of_day: bool = False
    clock: bool = False
    optional: bool = False


def read_body(headed: Headed, columns: Sequence[Column], notes: list[str]) -> Floats:
    """One row for each row that is not empty, with NaN for a missing value."""
    table = headed.table
    _refuse_interleaved(headed)
    body = _Body(headed, columns)
    if isinstance(table, TextTable):
        parts = list(body.from_text(table))
    else:
        rows = islice(enumerate(table.rows(), 1), headed.first_row, None)
        parts = list(body.from_rows(rows))
    if 0 < body.least < filled_width(headed.layout.titles):
        notes.append(f"the rows fill only the first {body.least} columns of the header")
    if body.short_row:
        notes.append(f"the last row, {body.short_row}, is cut short and was left out")
    if len(parts) == 1:
        return parts[0]
    # Each part is freed once it is copied, so the samples are never held twice.
    end = sum(map(len, parts))
    values = np.empty((end, len(columns)))
    while parts:
        part = parts.pop()
        values[end - len(part) : end], end = part, end - len(part)
    return values


def _refuse_interleaved(headed: Headed) -> None:
    for column, title in enumerate(headed.layout.titles):
        if not ROW_LABELS.fullmatch(plain(title).lower()):
            continue
        rows = islice(headed.table.rows(), headed.first_row, headed.first_row + LABELLED_ROWS)
        if len({row[column] for row in rows if column < len(row)} - {""}) > 1:
            raise InputError(
                f"{headed.table.name}: rows of several sensors are mixed (column "
                f"{quoted(headed.layout.titles[column])}); save each sensor in a file of its own"
            )


class _Body:
    def __init__(self, headed: Headed, columns: Sequence[Column]) -> None:
        self.name = headed.table.name
        self.titles = headed.layout.titles
        self.first_row = headed.first_row
        self.columns = columns
        self.decimal = self._decimal_mark(headed.sample)
        # A text row with a cell too many or too few has its values under the wrong names.
        self.most = len(self.titles)
        self.least = 0
        known = headed.layout.format
        if isinstance(headed.table, TextTable) and not (known and known.ragged):
            self.least = filled_width(self.titles)
            # Last columns may be left out. Between spaces, an empty cell could be any of them.
            first = len(headed.sample[0]) if headed.sample and headed.table.separator != " " else 0
            if self.least > first > max(column.index for column in columns):
                self.least = first
        self.short_row = 0

    def _decimal_mark(self, sample: list[Row]) -> str:
        indices = [column.index for column in self.columns if not column.time_of_day]
        cells = [row[index] for row in sample for index in indices if index < len(row)]
        if "," not in "".join(cells):
            return "."
        commas = [cell.strip() for cell in cells if "," in cell and is_number(cell)]
        return "," if any(not THOUSANDS.fullmatch(cell) for cell in commas) else "."

    def from_text(self, table: TextTable) -> Iterator[Floats]:
        line = 0
        for block in table.blocks():
            if line == 0:
                line = self.first_row
                block = "".join(block.split("\n", line)[line:])
            lines = block.removesuffix("\n").split("\n")
            values = None if self.short_row else self._clean_block(block, lines, table.separator)
            if values is None:
                yield from self.from_rows(enumerate(map(table.split_line, lines), line + 1))
            else:
                yield values
            line += len(lines)

    def _clean_block(self, block: str, lines: list[str], separator: str) -> Floats | None:
        """None if any row needs a closer look."""
        gaps = lines[0].count(separator)
        width = gaps + 1 - lines[0].endswith(separator)
        if separator == " " or not self.least <= width <= self.most or not gaps:
            return None
        if block.count(separator) != gaps * len(lines) or lines[-1].count(separator) != gaps:
            return None
        if self.decimal == ",":
            if separator == "," or re.search(r"\d\.\d+,", block):
                return None
            lines = block.replace(",", ".").removesuffix("\n").split("\n")
        try:
            values = np.loadtxt(
                lines,
                delimiter=separator,
                usecols=[column.index for column in self.columns],
                converters={c.index: parse_time_of_day for c in self.columns if c.time_of_day}
                or None,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        return values if len(values) == len(lines) and not np.isinf(values).any() else None

    def from_rows(self, rows: Iterable[tuple[int, Row]]) -> Iterator[Floats]:
        parsers = [(column, self._parser(column)) for column in self.columns]
        batch = []
        for line, row in rows:
            if not "".join(row).strip(" \t\0\x1a"):
                continue
            if self.short_row:
                raise self._misshapen(self.short_row, "fewer")
            if len(row) > self.most and filled_width(row) > self.most:
                raise self._misshapen(line, "more")
            if len(row) < self.least:
                self.short_row = line
                continue
            batch.append([self._cell(line, row, column, parse) for column, parse in parsers])
            if len(batch) == BATCH_ROWS:
                yield np.array(batch)
                batch = []
        yield np.array(batch).reshape(-1, len(self.columns))

    def _parser(self, column: Column) -> Callable[[str], float]:
        if column.time_of_day:
            return parse_time_of_day
        return partial(parse_stamp if column.clock else parse_number, decimal=self.decimal)

    def _cell(self, line: int, row: Row, column: Column, parse: Callable[[str], float]) -> float:
        if column.index >= len(row):
            return math.nan
        try:
            return parse(row[column.index])
        except ValueError:
            if column.optional:
                return math.nan
            raise InputError(
                f"{self.name}: row {line}, column {quoted(self.titles[column.index])}: "
                f"{quoted(row[column.index])} is not a "
                f"{'time of day' if column.time_of_day else f'number like -1{self.decimal}5'}; "
                "correct it or delete the row"
            ) from None

    def _misshapen(self, line: int, how: str) -> InputError:
        return InputError(
            f"{self.name}: row {line} has {how} cells than the header; correct or delete it, "
            "or export it with semicolons between the cells"
        )
