"""Which columns of a table hold which sensor's axes, and which hold its clock."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from ...common.errors import InputError
from .names import Name, column_name, file_name
from .tables import Row, Table
from .text import MISSING, is_number, plain, quoted

SIGNALS = ("accel", "gyro", "mag", "gravity")
STATED_RATE = re.compile(
    r"(?i)(?:sampl\w*|update|output|data)[ _]?(?:rate|freq\w*)\W*(?:hz\W*)?(\d+(?:[.,]\d+)?) ?(k?)"
)
# Columns that tell interleaved rows apart.
ROW_LABELS = re.compile(r"(sensor|device|imu|node)[ _]?(id|name|type)?|type|location|placement")

# Columns of an accelerometer or gyroscope that make no triple, and why.
Fault = tuple[Name, str]


@dataclass(frozen=True)
class Triple:
    """The x, y and z columns of one quantity. `guessed` ones do not name the quantity."""

    name: Name
    columns: tuple[int, ...]
    guessed: bool = False


@dataclass(frozen=True)
class Layout:
    """`family` is set where a maker's unstated conventions are known."""

    titles: Row
    triples: tuple[Triple, ...]
    clocks: tuple[tuple[int, Name], ...]
    stated_rate_hz: float | None
    family: str
    row_labels: tuple[int, ...]
    faults: tuple[Fault, ...]


@dataclass(frozen=True, eq=False)
class Headed:
    """A table whose header is understood. `sample` holds its first rows of data."""

    table: Table
    layout: Layout
    first_row: int
    sample: list[Row]


def read_header(table: Table) -> Headed:
    """Raises InputError if no row names x, y and z columns."""
    rows, index = table.head(_names_axes)
    if index is None:
        raise InputError(f"{table.name}: {_why_no_header(rows)}")
    first = index + 1
    while first < len(rows) and not _is_data(rows[first]):
        first += 1
    hint = file_name(table.stem)
    layout = _layout(tuple(rows[:first]), index, hint.kind, hint.variants)
    return Headed(table, layout, first, [row for row in rows[first:] if any(row)])


def no_accelerometer(titles: Row) -> str:
    shown = [quoted(title) for title in titles if title.strip()]
    among = ", ".join(shown[:6]) + (", ..." if len(shown) > 6 else "")
    return (
        f"no accelerometer columns among {among}; export the accelerometer, "
        "or name its columns accel x, accel y and accel z"
    )


def _why_no_header(rows: list[Row]) -> str:
    filled = [row for row in rows if any(cell.strip() for cell in row)]
    if not filled:
        return "holds no table; export it again as CSV"
    if filled[0][0].lstrip().startswith(("{", "[", "<")) or "\0" in "".join(filled[0]):
        return "not a table of samples; export it as CSV"
    if _is_data(filled[0]):
        return "no header row; add one, such as time (s),accel x (g),accel y (g),accel z (g)"
    widest = max(map(len, filled))
    named = (row for row in filled if len(row) >= widest - 1 and not row[0].startswith("sep="))
    return no_accelerometer(next(named, filled[0]))


@lru_cache(maxsize=256)
def _names_axes(row: Row) -> bool:
    lettered = [cell for cell in row if len(cell) < 200 and re.search("[xyzXYZ]", cell)]
    axes = [axis for cell in lettered if (axis := column_name(cell).axis)]
    return len(axes) >= 2 and len(set(axes)) >= 2


def _is_data(row: Row) -> bool:
    """Rows of units and formats hold no numbers, and must not swallow a row of NaN."""
    return any(is_number(cell) or plain(cell).lower() == "nan" for cell in row)


@lru_cache(maxsize=256)
def _layout(rows: tuple[Row, ...], index: int, kind: str, variants: frozenset[str]) -> Layout:
    titles = rows[index]
    below = [_cells(rows[index + 1 :], column) for column in range(len(titles))]
    texts = list(titles)
    names = [column_name(*pair) for pair in zip(texts, below, strict=True)]
    for above in rows[max(0, index - 2) : index][::-1]:
        axes = [column for column, name in enumerate(names) if name.axis]
        complete = all(any(_cells([above], column)) for column in axes)
        grouped = complete and len({above[column] for column in axes}) <= len(axes) // 3
        if not grouped and len({names[column] for column in axes}) == len(axes):
            break
        texts = [f"{a} {b}" for a, b in zip(_spread(above, len(texts)), texts, strict=True)]
        names = [column_name(*pair) for pair in zip(texts, below, strict=True)]
    triples, faults = _triples(names, titles, Name(kind, variants=variants))
    preamble = "\n".join(" ".join(row) for row in rows[:index])
    rate = STATED_RATE.search(preamble)
    keys = [plain(title).lower() for title in titles]
    return Layout(
        titles,
        triples,
        tuple((at, name) for at, name in enumerate(names) if name.kind in ("time", "counter")),
        float(rate[1].replace(",", ".")) * (1000 if rate[2] else 1) if rate else None,
        _family(preamble, keys),
        tuple(at for at, key in enumerate(keys) if ROW_LABELS.fullmatch(key)),
        faults,
    )


def _cells(rows: tuple[Row, ...] | list[Row], column: int) -> Row:
    cells = (row[column] for row in rows if column < len(row))
    return tuple(cell for cell in cells if plain(cell).lower() not in MISSING)


def _spread(row: Row, width: int) -> list[str]:
    """A group's name stands over its first column, or over all of them."""
    spread = [""]
    for column in range(width):
        spread.append(row[column] if column < len(row) and row[column].strip() else spread[-1])
    return spread[1:]


def _triples(
    names: list[Name], titles: Row, hint: Name
) -> tuple[tuple[Triple, ...], tuple[Fault, ...]]:
    quaternion = any(plain(title).lower() == "w" for title in titles)
    groups: dict[tuple[Name, bool], list[int]] = {}
    for column, name in enumerate(names):
        guessed = False
        if name.axis and not name.kind and not name.sensor and not quaternion:
            by_unit = name.unit.kind if name.unit and name.unit.kind in SIGNALS else ""
            guessed = not (hint.kind or name.unit_text)
            kind = by_unit if by_unit == "gyro" else hint.kind or by_unit
            name = replace(name, kind="accel" if guessed else kind)
        elif name.axis and not name.kind and name.unit and name.unit.kind in SIGNALS:
            # A word that we do not know, such as Beschleunigung, before a unit that we do.
            guessed = name.unit.kind == "accel"
            name = replace(name, kind=name.unit.kind)
        # gx in g is an acceleration.
        if name.kind == "gyro" and name.unit and name.unit.kind == "accel":
            name = replace(name, kind="gravity")
        if name.axis and name.kind in SIGNALS:
            variants = name.variants | (hint.variants if hint.kind == name.kind else frozenset())
            key = Name(name.kind, variants=variants, sensor=name.sensor)
            groups.setdefault((key, guessed), []).append(column)
    triples, faults = [], []
    for (key, guessed), columns in groups.items():
        columns.sort(key=lambda column: names[column].axis)
        shown = ", ".join(quoted(titles[column]) for column in columns[:6])
        units = {names[column].unit for column in columns} - {None}
        if [names[column].axis for column in columns] != ["x", "y", "z"]:
            problem = f"the columns {shown} are not one each of x, y and z; add or rename columns"
        elif len(units) > 1:
            problem = f"the columns {shown} have different units; export them in one unit"
        else:
            unit_text = max(names[column].unit_text for column in columns)
            name = replace(key, unit=next(iter(units), None), unit_text=unit_text)
            triples.append(Triple(name, tuple(columns), guessed))
            continue
        if key.kind in ("accel", "gyro") and not guessed:
            faults.append((key, problem))
    return tuple(triples), tuple(faults)


def _family(preamble: str, keys: list[str]) -> str:
    if "seconds_elapsed" in keys:
        return "Sensor Logger"
    if "acc_x" in keys and preamble.startswith("//"):
        return "Xsens MT"
    return "Movella DOT" if "sampletimefine" in keys and "DeviceTag" in preamble else ""
