"""Finds a table's header, and lays it out: by a known format, the user's names, or a guess."""

import re
from dataclasses import replace
from functools import lru_cache

from ...common.errors import InputError
from .described import described_layout, is_known_title, marked, recognise
from .guessed import column_names, guessed_clocks, guessed_layout
from .known import Format
from .layout import Headed, Header, Layout
from .names import column_name, file_name
from .rates import with_rates
from .tables import Row, Table, filled_width
from .text import is_number, plain, quoted

NAME_THEM = "name the columns in order, such as --columns time,ax,ay,az,gx,gy,gz"


def read_header(table: Table, columns: str | None = None) -> Headed:
    """Find a table's header, and work out what its columns hold.

    `columns` is `--columns`, which is used unless the file's header says as much.
    """
    rows, index = table.head(_names_axes)
    if index is None:
        return _named_by_user(table, columns) if columns else _implied_header(table, rows)
    headed = _own_header(table, rows, index)
    if not columns:
        return headed
    if _named(_user_layout(parse_columns(columns))) - _named(headed.layout):
        return _named_by_user(table, columns)
    if all(triple.unnamed for triple in headed.layout.triples):
        return _named_by_user(table, columns)
    return replace(headed, notes=("the file names its columns, so --columns was not used",))


def parse_columns(text: str) -> Row:
    """The titles that `--columns` gives, which must name x, y and z of an accelerometer."""
    titles = tuple(title.strip() for title in re.split("[,;]" if "," in text else r"[;\s]+", text))
    layout = _user_layout(titles)
    if layout.faults or not any(triple.name.kind == "accel" for triple in layout.triples):
        raise InputError(
            f"columns {quoted(text)}: each sensor needs one x, y and z, and one must be the "
            "accelerometer; write them like time,ax,ay,az,gx,gy,gz, with - for a column to skip"
        )
    for title in titles:
        if title.strip("-_") and not (column_name(title).kind or column_name(title).axis):
            raise InputError(
                f"columns {quoted(text)}: {quoted(title)} is neither an axis nor a clock; "
                "write - for a column to skip"
            )
    return titles


def no_accelerometer(titles: Row) -> str:
    shown = [quoted(title) for title in titles if title.strip()]
    among = ", ".join(shown[:6]) + (", ..." if len(shown) > 6 else "")
    return (
        f"no accelerometer columns among {among}; export the accelerometer, or if it is there, "
        + NAME_THEM
    )


def _own_header(table: Table, rows: list[Row], index: int) -> Headed:
    first = index + 1
    while first < len(rows) and not _is_data(rows[first]):
        first += 1
    header, sample = Header(tuple(rows[:first]), index, table.stem), _filled(rows[first:])
    return Headed(table, _layout(header, recognise(header, sample)), first, sample)


def _implied_header(table: Table, seen: list[Row]) -> Headed:
    """Some formats never name their columns. `seen` are the rows in which none were found."""
    rows, first = table.head(_is_samples)
    if first is not None and (known := _marked_above(rows, first)):
        for titles in (tuple(text.split(",")) for text in known.implied_titles):
            if len(titles) == filled_width(rows[first]):
                header = Header((*rows[:first], titles), first, table.stem)
                note = (
                    f"the columns were taken to be {', '.join(titles)}, as {known.name} writes; "
                    "--columns names them otherwise"
                )
                return Headed(table, _layout(header, known), first, _filled(rows[first:]), (note,))
    if first is not None:
        above = _filled(rows[:first])
        seen = [row for row in above if filled_width(row) >= filled_width(rows[first]) - 1]
        cause = no_accelerometer(seen[0]) if seen else f"no header row; {NAME_THEM}"
    elif seen := [row for row in _filled(seen) if not row[0].startswith("sep=")]:
        cause = no_accelerometer(max(seen, key=filled_width))
    else:
        cause = "holds no table; export it again as CSV"
    raise InputError(f"{table.name}: {cause}")


def _named_by_user(table: Table, columns: str) -> Headed:
    titles = parse_columns(columns)
    rows, first = table.head(_is_samples)
    if first is None:
        raise InputError(f"{table.name}: holds no rows of numbers; export it again as CSV")
    width = filled_width(rows[first])
    if len(titles) > len(rows[first]):
        raise InputError(
            f"{table.name}: has {width} columns, and --columns names {len(titles)}; name each once"
        )
    note = f"--columns names the first {len(titles)} of {width} columns"
    notes = (note,) if width > len(titles) else ()
    titles += ("-",) * (width - len(titles))
    layout = _layout(Header((titles,), 0, table.stem), None)
    if file_name(table.stem).kind == "gyro" and "gyro" not in _kinds(layout):
        raise InputError(
            f"{table.name}: is named for the gyroscope, which --columns lacks; "
            "call the axes x,y,z, and each file's name will say what they measure"
        )
    header = Header((*rows[:first], titles), first, table.stem)
    layout = with_rates(replace(layout, format=_marked_above(rows, first)), header)
    return Headed(table, layout, first, _filled(rows[first:]), notes)


def _marked_above(rows: list[Row], first: int) -> Format | None:
    return marked(Header(tuple(rows[:first]), 0, "").text)


def _user_layout(titles: Row) -> Layout:
    return _layout(Header((titles,), 0, ""), None)


def _layout(header: Header, known: Format | None) -> Layout:
    # Only a stem that names a quantity matters, so a dataset's files share one cached layout.
    telling = file_name(header.stem).kind or (known and any(c.file for c in known.columns))
    return _cached_layout(header if telling else replace(header, stem=""), known)


@lru_cache(maxsize=256)
def _cached_layout(header: Header, known: Format | None) -> Layout:
    layout = _completed(described_layout(known, header), header) if known else None
    return with_rates(layout or guessed_layout(header), header)


def _completed(layout: Layout, header: Header) -> Layout:
    """A known export may have been renamed or edited. What its entry missed is guessed."""
    if not layout.triples and not layout.faults:
        return replace(guessed_layout(header), format=layout.format)
    triples = list(layout.triples)
    missed = {"accel", "gyro", "mag"} - _kinds(layout)
    taken = {column for triple in triples for column in triple.columns}
    clocks_of = {triple.name.sensor: triple.clocks for triple in reversed(triples)}
    for guess in guessed_layout(header).triples if missed else ():
        if guess.name.kind in missed and not guess.unnamed and not taken & {*guess.columns}:
            triples.append(replace(guess, clocks=clocks_of.get(guess.name.sensor, guess.clocks)))
    sensors = {triple.name.sensor for triple in triples}
    for at, triple in enumerate(triples):
        if not triple.clocks:
            clocks = guessed_clocks(column_names(header), triple, sensors)
            triples[at] = replace(triple, clocks=clocks)
    return replace(layout, triples=tuple(triples))


def _kinds(layout: Layout) -> set[str]:
    return {triple.name.kind for triple in layout.triples if not triple.unnamed}


def _named(layout: Layout) -> set[str]:
    """The quantities that the titles name, the clock among them."""
    return _kinds(layout) | {name.kind for t in layout.triples for _, name in t.clocks}


@lru_cache(maxsize=256)
def _names_axes(row: Row) -> bool:
    lettered = [cell for cell in row if len(cell) < 200 and re.search("[xyzXYZ]", cell)]
    if len(lettered) < 2:
        return False
    axes = {column_name(cell).axis for cell in lettered} - {""}
    return len(axes) >= 2 or len(set(filter(is_known_title, lettered))) >= 3


def _is_data(row: Row) -> bool:
    """Rows of units and formats hold no numbers, and must not swallow a row of NaN."""
    return any(is_number(cell) or plain(cell).lower() == "nan" for cell in row)


def _is_samples(row: Row) -> bool:
    numbers = sum(map(is_number, row))
    return numbers >= 3 and 2 * numbers >= sum(bool(cell.strip()) for cell in row)


def _filled(rows: list[Row]) -> list[Row]:
    return [row for row in rows if filled_width(row)]
