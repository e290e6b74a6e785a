"""The layout of a file of unknown make, guessed from the words in its titles."""

from dataclasses import replace

from .layout import Header, Layout, NamedColumn, Triple, make_triple, spread
from .names import OTHER_INSTRUMENTS, Name, column_name, file_name
from .text import plain
from .units import COUNTS

SIGNALS = ("accel", "gyro", "mag", "gravity")
# Lower is better.
RANKS = {"total": -1, "uncal": 2, "uncalibrated": 2, "raw": 2, "highg": 3}


def guessed_layout(header: Header) -> Layout:
    names = column_names(header)
    hint = file_name(header.stem)
    quaternion = any(plain(title).lower() == "w" for title in header.titles)
    groups: dict[tuple[Name, bool], list[NamedColumn]] = {}
    for column, name in enumerate(names):
        kind, unnamed = _kind(name, "other" if quaternion else hint.kind)
        if name.axis and kind in SIGNALS:
            variants = name.variants | (hint.variants if hint.kind == kind else frozenset())
            key = Name(kind, variants=variants, sensor=name.sensor)
            groups.setdefault((key, unnamed), []).append((column, name))
    sensors = {key.sensor for key, _ in groups}
    triples, faults = [], []
    for (key, unnamed), members in groups.items():
        made = make_triple(key, members, header.titles)
        if isinstance(made, Triple):
            rank = sum(RANKS.get(variant, 0) for variant in key.variants)
            clocks = guessed_clocks(names, made, sensors)
            triples.append(replace(made, rank=rank, unnamed=unnamed, clocks=clocks))
        elif key.kind in ("accel", "gyro") and not unnamed:
            faults.append(made)
    return Layout(header.titles, tuple(triples), tuple(faults))


def column_names(header: Header) -> list[Name]:
    """What each title says, with the rows above it where they name groups of columns."""
    texts = list(header.titles)
    below = [header.below(column) for column in range(len(texts))]
    names = list(map(column_name, texts, below))
    for above in map(header.above, range(1, min(header.index, 2) + 1)):
        axes = [column for column, name in enumerate(names) if name.axis]
        labels = {above[column].strip() for column in axes}
        grouped = "" not in labels and len(labels) <= len(axes) // 3
        if not grouped and len({names[column] for column in axes}) == len(axes):
            break
        texts = [f"{label} {text}" for label, text in zip(spread(above), texts, strict=True)]
        names = list(map(column_name, texts, below))
    return names


def guessed_clocks(
    names: list[Name], triple: Triple, sensors: set[tuple[str, ...]]
) -> tuple[NamedColumn, ...]:
    """The columns that may time the triple, best first."""
    own, first = triple.name, min(triple.columns)
    ranked = []
    for column, name in enumerate(names):
        foreign = name.sensor in sensors - {own.sensor, ()} or OTHER_INSTRUMENTS & {*name.sensor}
        kinds = name.variants & {"accel", "gyro", "mag"}
        if name.kind in ("time", "counter") and not foreign and kinds - {own.kind} != {"mag"}:
            rank = (
                own.kind not in kinds,
                bool(kinds),
                name.unit is COUNTS,
                "system" in name.variants,
                bool(name.sensor) and name.sensor != own.sensor,
                # Each file's elapsed time may start at its own zero, which would misalign them.
                "elapsed" in name.variants,
                name.unit is None,
                # Where tables were pasted side by side, each one's clock stands on its left.
                column > first,
                sum(bool(between.axis) for between in names[column:first]),
            )
            ranked.append((rank, column))
    return tuple((column, names[column]) for _, column in sorted(ranked))


def _kind(name: Name, file_kind: str) -> tuple[str, bool]:
    """A column's quantity, and whether it is only presumed to be acceleration."""
    by_unit = name.unit.kind if name.unit and name.unit.kind in SIGNALS else ""
    if name.kind:
        # gx in g is an acceleration.
        return "gravity" if (name.kind, by_unit) == ("gyro", "accel") else name.kind, False
    if name.sensor or by_unit == "gyro":
        # A word that we do not know, such as Beschleunigung, before a unit that we do.
        return by_unit, by_unit == "accel"
    return (file_kind or by_unit, False) if file_kind or name.unit_text else ("accel", True)
