"""What a table's header comes to: which columns hold which sensor's axes, and which time them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from .known import Format
from .names import Name
from .tables import Row, Table
from .text import MISSING, plain, quoted

# A column's index, and what its title says.
NamedColumn = tuple[int, Name]
# Columns of an accelerometer or gyroscope that make no triple, and why.
Fault = tuple[Name, str]


@dataclass(frozen=True)
class Triple:
    """The x, y and z columns of one quantity, and the `clocks` that may time them, best first.

    Of two triples of a kind, the lower `rank` is read. An `unnamed` one is only x, y and z.
    """

    name: Name
    columns: tuple[int, ...]
    rank: int = 0
    unnamed: bool = False
    clocks: tuple[NamedColumn, ...] = ()
    stated_rate_hz: float | None = None


@dataclass(frozen=True)
class Layout:
    """Which of a table's columns hold which sensor's axes.

    `format` is None for a file of unknown make, whose columns were guessed.
    """

    titles: Row
    triples: tuple[Triple, ...]
    faults: tuple[Fault, ...] = ()
    format: Format | None = None


@dataclass(frozen=True, eq=False)
class Headed:
    """A table whose header is understood. `sample` holds its first rows of data."""

    table: Table
    layout: Layout
    first_row: int
    sample: list[Row]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Header:
    """Every row above the data. Row `index` holds the titles. `stem` is the file's or sheet's."""

    rows: tuple[Row, ...]
    index: int
    stem: str

    @property
    def titles(self) -> Row:
        return self.rows[self.index]

    @property
    def text(self) -> str:
        """Without the empty rows, and the line with which some programs name their separator."""
        lines = (",".join(map(plain, row)) for row in self.rows)
        return "\n".join(line for line in lines if line.strip(",") and not line.startswith("sep="))

    def below(self, column: int) -> Row:
        """What stands between a title and its data, such as a unit."""
        cells = (row[column] for row in self.rows[self.index + 1 :] if column < len(row))
        return tuple(cell for cell in cells if plain(cell).lower() not in MISSING)

    def above(self, distance: int) -> Row:
        """A row above the titles, as wide as they are."""
        row = self.rows[self.index - distance] if 0 < distance <= self.index else ()
        return (*row, *[""] * len(self.titles))[: len(self.titles)]


def spread(row: Row) -> list[str]:
    """A group's name stands over its first column, or over all of them."""
    names = [""]
    for cell in row:
        names.append(cell if cell.strip() else names[-1])
    return names[1:]


def make_triple(key: Name, members: Sequence[NamedColumn], titles: Row) -> Triple | Fault:
    """The columns of one quantity of one sensor as a triple, or why they are none."""
    members = sorted(members, key=lambda member: member[1].axis)
    shown = ", ".join(quoted(titles[column]) for column, _ in members[:6])
    units = {name.unit for _, name in members} - {None}
    if [name.axis for _, name in members] != ["x", "y", "z"]:
        return key, f"the columns {shown} are not one each of x, y and z; add or rename columns"
    if len(units) > 1:
        return key, f"the columns {shown} have different units; export them in one unit"
    unit_text = max(name.unit_text for _, name in members)
    name = replace(key, unit=next(iter(units), None), unit_text=unit_text)
    return Triple(name, tuple(column for column, _ in members))
