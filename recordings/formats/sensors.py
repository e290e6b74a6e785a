"""Which sensor of an export to read, and which of its columns, best first."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from ...common.errors import InputError
from .exports import Export
from .header import no_accelerometer
from .known import Format
from .layout import Headed, Triple
from .names import words
from .text import quoted
from .units import COUNTS, Unit

LOWER_BACK = re.compile(
    r"lumba[rl]|pelvi[cs]|sacr(um|al)|waist|low(er)? ?(back|trunk)|\bl[345]([ls]\d)?\b"
)
GRAVITY_FREE = frozenset({"free", "user", "linear", "lin"})

Key = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Signal:
    headed: Headed
    triple: Triple

    @property
    def where(self) -> str:
        return self.where_is(0)

    def where_is(self, axis: int) -> str:
        title = self.headed.layout.titles[self.triple.columns[axis]]
        return f"{self.headed.table.name}, column {quoted(title)}"

    @property
    def gravity_free(self) -> bool:
        return bool(self.triple.name.variants & GRAVITY_FREE)

    @property
    def rank(self) -> tuple[bool, bool, bool, int]:
        triple = self.triple
        return triple.name.unit is COUNTS, self.gravity_free, triple.unnamed, triple.rank

    @property
    def format(self) -> Format | None:
        return self.headed.layout.format

    def documented_units(self, kind: str) -> list[Unit]:
        return [unit for unit in self.format.units if unit.kind == kind] if self.format else []


@dataclass
class Sensor:
    name: str
    others: list[str]
    signals: dict[str, list[Signal]] = field(default_factory=dict)


def choose_sensor(export: Export, wanted: str | None, notes: list[str]) -> Sensor:
    groups: dict[Key, list[Signal]] = {}
    for place, headed in export.tables:
        for triple in headed.layout.triples:
            groups.setdefault(place + triple.name.sensor, []).append(Signal(headed, triple))
    keys = [key for key, group in groups.items() if _has(group, "accel", unnamed=False)]
    keys = keys or [key for key, group in groups.items() if _has(group, "accel", unnamed=True)]
    # Acceleration without gravity, under a name of its own in the same table, is no second sensor.
    whole = [key for key in keys if any(_holds_gravity(signal) for signal in groups[key])]
    if len(whole) == 1 and len({s.headed for key in keys for s in groups[key]}) == 1:
        keys = [key for key in keys if key in whole or LOWER_BACK.search(" ".join(key))]
    if not keys:
        raise _why_none(export)
    shared = set.intersection(*map(set, keys)) if len(keys) > 1 else set()
    names = {key: " ".join(word for word in key if word not in shared) for key in keys}
    key = _pick(export.name, names, wanted, notes)
    signals = list(groups[key])
    spare = [group for other, group in groups.items() if other not in keys]
    if not _has(signals, "gyro"):
        loose = [s for group in spare for s in group if s.triple.name.kind == "gyro"]
        # One accelerometer and one gyroscope in a table belong together, such as adxl and itg.
        if len(keys) == len(loose) == 1 and loose[0].headed is signals[0].headed:
            signals += loose
        elif loose:
            notes.append(f"{loose[0].where} is named for another sensor, and was not used")
    _raise_faults(export, key, signals, bool(wanted))
    sensor = Sensor(names[key], [name or "unnamed" for k, name in names.items() if k != key])
    for signal in sorted(signals, key=lambda s: (s.rank[:2], s.headed is not export.named, s.rank)):
        sensor.signals.setdefault(signal.triple.name.kind, []).append(signal)
    _refuse_ties(export, sensor)
    return sensor


def _has(group: list[Signal], kind: str, unnamed: bool = False) -> bool:
    return any(s.triple.name.kind == kind and s.triple.unnamed == unnamed for s in group)


def _holds_gravity(signal: Signal) -> bool:
    return signal.triple.name.kind == "accel" and not signal.gravity_free


def _pick(where: str, names: dict[Key, str], wanted: str | None, notes: list[str]) -> Key:
    keys = list(names)
    listed = ", ".join(quoted(name or "unnamed") for name in list(names.values())[:8])
    listed += ", ..." * (len(keys) > 8)
    if wanted:
        text = " ".join(words(wanted))
        found = [key for key in keys if (names[key] or "unnamed") == text]
        found = found or [key for key in keys if f" {text} " in f" {' '.join(key)} "]
        found = found or [key for key in keys if text.replace(" ", "") in "".join(key)]
        if len(found) == 1:
            return found[0]
        if keys == [()]:
            notes.append(f"holds one sensor, which has no name to compare with {quoted(wanted)}")
            return ()
        raise InputError(
            f"{where}: {quoted(wanted)} names {len(found) or 'none'} of its sensors ({listed}); "
            "give one of them as --sensor"
        )
    if len(keys) == 1:
        return keys[0]
    found = [key for key in keys if LOWER_BACK.search(names[key])]
    # A phone's own sensors have no name, beside those of its watch or headphones.
    if not found and all(re.match("$|watch|wrist|headphone", name) for name in names.values()):
        found = [key for key in keys if not names[key]]
    if len(found) != 1:
        raise InputError(
            f"{where}: holds {len(keys)} sensors or recordings ({listed}); "
            "choose the lower back's with --sensor, or give one file"
        )
    notes.append(
        f"of {len(keys)} sensors, {quoted(names[found[0]] or 'unnamed')} was read; "
        "--sensor chooses another"
    )
    return found[0]


def _faults(export: Export) -> list[tuple[Key, str, InputError]]:
    """The tables and columns that could not be understood, with their sensor and quantity."""
    return export.faults + [
        (place + name.sensor, name.kind, InputError(f"{headed.table.name}: {text}"))
        for place, headed in export.tables
        for name, text in headed.layout.faults
    ]


def _raise_faults(export: Export, key: Key, signals: list[Signal], chosen: bool) -> None:
    """A damaged gyroscope must not pass for none, nor another sensor for a damaged lower back."""
    for place, kind, error in _faults(export):
        if kind == "gyro" and key[: len(place)] == place and not _has(signals, "gyro"):
            raise error
        if (
            not chosen
            and LOWER_BACK.search(" ".join(place))
            and not LOWER_BACK.search(" ".join(key))
        ):
            raise error


def _refuse_ties(export: Export, sensor: Sensor) -> None:
    for kind in ("accel", "gyro"):
        for best, other in pairwise(sensor.signals.get(kind, [])[:2]):
            if best.rank == other.rank and best.headed not in (other.headed, export.named):
                raise InputError(
                    f"{export.name}: {best.where} and {other.where} measure the same; "
                    "keep only the files of one recording together"
                )


def _why_none(export: Export) -> InputError:
    faults = _faults(export)
    for _, kind, error in faults:
        if kind == "accel" or (not export.tables and len(faults) == 1):
            return error
    if export.named:
        return InputError(f"{export.name}: {no_accelerometer(export.named.layout.titles)}")
    return InputError(
        f"{export.name}: no accelerometer columns in any of its tables; export the accelerometer"
    )
