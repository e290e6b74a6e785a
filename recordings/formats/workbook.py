"""The sheets of an Excel workbook, with each cell as the text that its user sees."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...common.errors import InputError
from . import limits
from .tables import IsHeader, Row, Source, find_header

XLS_MARK = b"\xd0\xcf\x11\xe0"
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
AS_CSV = "save it as CSV"

# First row, last row, first column and last column, counted from 0.
Span = tuple[int, int, int, int]


@dataclass
class Sheet:
    """One sheet, as a table. A merged cell's text stands in every row that it spans."""

    name: str
    stem: str
    cells: Callable[[], Iterator[list[str]]]
    merged: list[Span]

    def head(self, is_header: IsHeader) -> tuple[list[Row], int | None]:
        return find_header(self.rows(), is_header)

    def rows(self) -> Iterator[Row]:
        waiting = sorted((span for span in self.merged if span[1] > span[0]), reverse=True)
        running: dict[int, tuple[int, str]] = {}
        with _damage_named(self.name):
            for index, row in enumerate(self.cells()):
                while waiting and waiting[-1][0] <= index:
                    _, last, column, _ = waiting.pop()
                    running[column] = last, row[column] if column < len(row) else ""
                for column, (last, text) in running.items():
                    if index <= last and text:
                        row += [""] * (column + 1 - len(row))
                        row[column] = text
                while row and not row[-1]:
                    row.pop()
                limits.check_count(self.name, len(row), limits.WORKBOOK_COLUMNS, "columns", AS_CSV)
                limits.check_count(self.name, index, limits.ROWS, "rows", AS_CSV)
                yield tuple(row)


def is_workbook(source: Source, start: bytes) -> bool:
    if not start.startswith(ZIP_MARKS):
        return start.startswith(XLS_MARK)
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        names = archive.namelist()
    if "content.xml" in names or "Index/Document.iwa" in names or "xl/workbook.bin" in names:
        raise InputError(f"{source.name}: this kind of workbook is not read; save it as xlsx")
    return "xl/workbook.xml" in names


def sheets(source: Source) -> list[Sheet]:
    """The sheets that are not hidden."""
    limits.check_size(source.name, source.size, limits.WORKBOOK_BYTES, "a workbook", AS_CSV)
    data = source.read()
    with _damage_named(source.name):
        found = list(_xls(data) if data.startswith(XLS_MARK) else _xlsx(data, source.name))
    if len(found) == 1:
        return [Sheet(source.name, f"{source.stem} {found[0][0]}", *found[0][1:])]
    return [Sheet(f"{source.name}, sheet {title}", title, *rest) for title, *rest in found]


@contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Both libraries raise many kinds on a damaged file.
        raise InputError(
            f"{name}: the workbook is damaged or has a password ({type(error).__name__}); "
            "open it in Excel and save it again"
        ) from error


def _xlsx(data: bytes, name: str) -> Iterator[tuple[str, Any, Any]]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    limits.check_size(
        name, unpacked, limits.WORKBOOK_UNPACKED_BYTES, "an unpacked workbook", AS_CSV
    )
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        # Some programs store a wrong size, which would hide rows.
        sheet.reset_dimensions()
        # The streaming reader does not list merged cells, so they are found in its XML.
        ranges, tail = set(), b""
        with sheet._get_source() as xml:
            while block := xml.read(limits.MB):
                ranges.update(MERGED.findall(tail + block))
                tail = block[-64:]
        corners = (range_boundaries(text.decode()) for text in ranges)
        merged = [(r0 - 1, r1 - 1, c0 - 1, c1 - 1) for c0, r0, c1, r1 in corners]
        yield sheet.title, partial(_xlsx_cells, sheet), merged


def _xlsx_cells(sheet: Any) -> Iterator[list[str]]:
    for row in sheet.iter_rows():
        yield ["" if cell.value is None else _text(cell.value, cell.number_format) for cell in row]


def _xls(data: bytes) -> Iterator[tuple[str, Any, Any]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for sheet in book.sheets():
        if not sheet.visibility:
            merged = [(r0, r1 - 1, c0, c1 - 1) for r0, r1, c0, c1 in sheet.merged_cells]
            yield sheet.name, partial(_xls_cells, book, sheet), merged


def _xls_cells(book: Any, sheet: Any) -> Iterator[list[str]]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode), "")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return _text(bool(cell.value), "")
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _text(cell.value, style.format_str if style else "")

    for row in sheet.get_rows():
        yield [text(cell) for cell in row]


def _text(value: Any, number_format: str | None) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value) if "s" in (number_format or "") else str(value.date())
    if not isinstance(value, int | float):
        return str(value)
    style = number_format or ""
    if style.endswith("%") and "\\" not in style:
        return f"{100 * value:.12g}%"
    if not float(value).is_integer():
        return repr(value)
    # The format 000 is how Excel shows the number 7 as 007.
    return str(int(value)).zfill(len(style) if set(style) == {"0"} else 0)
