"""Rows of text cells, from a delimited file or a sheet, on disk or inside a zip."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, Protocol

from ...common.errors import InputError
from . import limits
from .signatures import binary_fault, markup_fault
from .text import detect_encoding

Row = tuple[str, ...]
IsHeader = Callable[[Row], bool]

START_BYTES = 1 << 18
BLOCK_CHARS = 1 << 20
# How far down the header may stand, and how many rows are kept from below it.
PREAMBLE_ROWS = 400
BELOW_ROWS = 8
SEPARATORS = "\t;,| "
# A unit in brackets belongs to the title before it.
SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: +[(\[][^)\]]*[)\]])?')
SPLIT_IT = "export a shorter stretch or fewer channels"


@dataclass(frozen=True)
class Source:
    """A file, or a member of a zip. `name` is for messages and `stem` is its own name."""

    name: str
    stem: str
    size: int
    opener: Callable[[], AbstractContextManager[IO[bytes]]]

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with self.opener() as stream:
                yield stream
        except OSError as error:
            cause = error.strerror or error
            raise InputError(f"{self.name}: cannot be read ({cause}); check the file") from error
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
            raise InputError(
                f"{self.name}: cannot be unpacked ({error}); export or copy the zip again"
            ) from error

    def read(self, count: int = -1) -> bytes:
        with self.open() as stream:
            return stream.read(count)


def file_source(path: Path) -> Source:
    try:
        if not path.is_file():
            raise InputError(f"{path}: no such file; check the path")
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    return Source(str(path), path.stem, size, lambda: path.open("rb"))


class Table(Protocol):
    name: str
    stem: str

    def head(self, is_header: IsHeader) -> tuple[list[Row], int | None]:
        """The rows down to a little below the header, and the header's index if there is one."""

    def rows(self) -> Iterator[Row]:
        """Every row, the empty ones too."""


def find_header(rows: Iterable[Row], is_header: IsHeader) -> tuple[list[Row], int | None]:
    rows = iter(rows)
    seen: list[Row] = []
    for row in islice(rows, PREAMBLE_ROWS):
        seen.append(row)
        if is_header(row):
            return [*seen, *islice(rows, BELOW_ROWS)], len(seen) - 1
    return seen, None


@dataclass
class TextTable:
    """Delimited text. Its separator is the one under which `head` finds a header."""

    source: Source
    start: bytes
    separator: str = ","
    # How many cells the header has, by which rows parted by spaces are split.
    width: int = 0
    name: str = field(init=False)
    stem: str = field(init=False)

    def __post_init__(self) -> None:
        self.name, self.stem = self.source.name, self.source.stem
        self._refuse(binary_fault(self.start))
        self.encoding, self.guessed = detect_encoding(self.start, self.name)
        self.text = self.start.decode(self.encoding, "replace")
        if "\r" in self.text:
            self.text = self.text.replace("\r\n", "\n").replace("\r", "\n")
        self._refuse(markup_fault(self.text))

    def _refuse(self, fault: str) -> None:
        if fault:
            raise InputError(f"{self.name}: not a table but {fault}")

    def head(self, is_header: IsHeader) -> tuple[list[Row], int | None]:
        widest: list[Row] = []
        for separator in SEPARATORS:
            if separator in self.text:
                self.separator, self.width = separator, 0
                lines = (line[0] for line in re.finditer(r".*\n|.+", self.text))
                rows, index = find_header(self._split(lines), is_header)
                if index is not None and separator == " ":
                    self.width = len(rows[index])
                    rows[index:] = islice(self._split(io.StringIO(self.text)), index, len(rows))
                if index is not None:
                    return rows, index
                if not widest or (separator != " " and _width(rows) > _width(widest)):
                    widest = rows
        return widest, None

    def rows(self) -> Iterator[Row]:
        return self._split(line for block in self.blocks() for line in io.StringIO(block))

    def split_line(self, line: str) -> Row:
        return next(self._split([line]), ())

    def blocks(self) -> Iterator[str]:
        """The whole text, some whole lines at a time."""
        if len(self.start) >= self.source.size:
            yield self.text
            return
        self._check_rows()
        with self.source.open() as stream:
            text = io.TextIOWrapper(stream, self.encoding, "replace")
            while block := text.read(BLOCK_CHARS):
                rest = text.readline(limits.LINE_CHARS + 1)
                self._check_line(len(rest))
                yield block + rest

    def _split(self, lines: Iterable[str]) -> Iterator[Row]:
        if self.separator == " ":
            yield from (_split_spaces(line.rstrip("\n"), self.width) for line in lines)
            return
        try:
            yield from map(
                tuple, csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
            )
        except csv.Error as error:
            raise InputError(
                f"{self.name}: not a table ({error}); look for an unclosed quotation mark, "
                "or export it as CSV"
            ) from error

    def _check_line(self, length: int) -> None:
        limits.check_count(
            self.name, length, limits.LINE_CHARS, "characters in a line", "export it as CSV"
        )

    def _check_rows(self) -> None:
        """Counting lines is far quicker than parsing them, and keeps nothing."""
        if self.source.size <= limits.ROWS:
            return
        end, count = (b"\n" if b"\n" in self.start else b"\r"), 0
        with self.source.open() as stream:
            while data := stream.read(BLOCK_CHARS):
                count += data.count(end)
                limits.check_count(self.name, count, limits.ROWS, "rows", SPLIT_IT)


def _split_spaces(line: str, width: int) -> Row:
    """Spaces may pad the columns, or each may end a cell. The header's width tells which."""
    cells = SPACED_CELL.findall(line.lstrip(" #%"))
    if len(cells) < width:
        for exact in (line.split(" "), line.removesuffix(" ").split(" ")):
            # A row that starts with a space is padded, and would fit only by chance.
            if len(exact) == width and exact[0]:
                return tuple(exact)
    return tuple(cell.strip('"') for cell in cells)


def filled_width(row: Row) -> int:
    """The width of a row without its empty last cells."""
    return max((index + 1 for index, cell in enumerate(row) if cell.strip()), default=0)


def _width(rows: list[Row]) -> int:
    return min(map(len, rows[-3:]), default=0)
