"""The layout of a known export, from its entry in known.py."""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from statistics import median

from .known import FORMATS, Columns, Format, Stamps
from .layout import Header, Layout, NamedColumn, Triple, make_triple, spread
from .names import Name, split_title, words
from .tables import Row
from .text import is_number, number_value
from .units import find_unit


def recognise(header: Header, sample: list[Row]) -> Format | None:
    """The known format of a table, if any. `sample` holds the first rows of data."""
    by_step = (known for known in FORMATS if _steps_like(known, header.titles, sample))
    return marked(header.text) or next(by_step, None)


@lru_cache(maxsize=256)
def marked(text: str) -> Format | None:
    """The format whose mark is in the text above the data."""
    return next((known for known in FORMATS if re.search(f"(?im){known.mark}", text)), None)


@lru_cache(maxsize=4096)
def is_known_title(cell: str) -> bool:
    title = _title(cell)
    return any(_pattern(c.title).fullmatch(title) for known in FORMATS for c in known.columns)


def described_layout(known: Format, header: Header) -> Layout:
    titles, units = _titles(known, header)
    labels = _sensor_labels(known, header, titles)
    stem = " ".join(words(header.stem))
    entries = [entry for entry in known.columns if _pattern(entry.file).search(stem)]
    groups: dict[tuple[Columns, tuple[str, ...]], list[NamedColumn]] = {}
    for column, title in enumerate(titles):
        for entry in entries:
            if match := _pattern(entry.title).fullmatch(title):
                name = Name(axis=match["axis"], unit=entry.unit or find_unit(units[column]))
                groups.setdefault((entry, _sensor(match, labels[column])), []).append(
                    (column, name)
                )
                break
    sensors = {sensor for _, sensor in groups}
    triples, faults = [], []
    for (entry, sensor), members in groups.items():
        key = Name(entry.kind, sensor=sensor)
        if entry.kind == "free":
            key = Name("accel", variants=frozenset({"free"}), sensor=sensor)
        made = make_triple(key, members, header.titles)
        if isinstance(made, Triple):
            wanted = (Stamps(entry.clock), *known.clocks) if entry.clock else known.clocks
            clocks = (_clock(stamps, made, sensors, titles, units, labels) for stamps in wanted)
            found = tuple(dict(filter(None, clocks)).items())
            triples.append(replace(made, rank=known.columns.index(entry), clocks=found))
        elif key.kind in ("accel", "gyro"):
            faults.append(made)
    shown = map(" ".join, zip(spread(header.above(known.quantity_row)), header.titles, strict=True))
    return Layout(tuple(map(str.strip, shown)), tuple(triples), tuple(faults), known)


@lru_cache(maxsize=512)
def _pattern(text: str) -> re.Pattern[str]:
    text = text.replace(" ", " ?").replace("{axis}", "(?P<axis>[xyz])")
    return re.compile(text.replace("{sensor}", "(?P<sensor>.*?) ?"))


def _title(cell: str) -> str:
    return " ".join(words(split_title(cell)[0]))


def _titles(known: Format, header: Header) -> tuple[list[str], list[str]]:
    """Each column's title as the patterns see it, and the unit that the file states for it."""
    quantities = spread(header.above(known.quantity_row))
    pairs = [
        split_title(f"{quantities[column]} {title}", header.below(column))
        for column, title in enumerate(header.titles)
    ]
    return [" ".join(words(text)) for text, _ in pairs], [unit for _, unit in pairs]


def _sensor_labels(known: Format, header: Header, titles: list[str]) -> list[str]:
    row = header.above(known.sensor_row)
    if not known.sensor_start:
        return spread(row)
    starts = [at for at, t in enumerate(titles) if _pattern(known.sensor_start).fullmatch(t)]
    labels = [""] * len(titles)
    for start, end in pairwise([*starts, len(titles)]):
        labels[start:end] = [" ".join(row[start:end])] * (end - start)
    return labels


def _sensor(match: re.Match[str], label: str) -> tuple[str, ...]:
    return tuple(words(f"{label} {match.groupdict().get('sensor', '')}"))


def _clock(
    stamps: Stamps,
    triple: Triple,
    sensors: set[tuple[str, ...]],
    titles: list[str],
    units: list[str],
    labels: list[str],
) -> NamedColumn | None:
    """Of the columns with this clock's title, the sensor's own that is nearest on the left."""
    own, first = triple.name.sensor, min(triple.columns)
    ranked = []
    for column, title in enumerate(titles):
        if match := _pattern(stamps.title).fullmatch(title):
            sensor = _sensor(match, labels[column])
            if sensor == own or sensor not in sensors:
                ranked.append((sensor != own, column > first, abs(column - first), column))
    if not ranked:
        return None
    column = min(ranked)[-1]
    kind = "counter" if stamps.counter else "time"
    return column, Name(kind, unit=find_unit(units[column]) or stamps.unit)


def _steps_like(known: Format, titles: Row, sample: list[Row]) -> bool:
    if not known.clock_step:
        return False
    pattern = _pattern(known.clocks[0].title)
    column = next((at for at, title in enumerate(titles) if pattern.fullmatch(_title(title))), None)
    cells = [] if column is None else [row[column] for row in sample if column < len(row)]
    stamps = [number_value(cell) for cell in cells if is_number(cell)]
    steps = [later - earlier for earlier, later in pairwise(stamps)]
    return bool(steps) and known.clock_step[0] <= median(steps) < known.clock_step[1]
