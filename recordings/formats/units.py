"""The names of units, in headers and in `--units`."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from ...common.errors import InputError
from ..grid import GRAVITY_MS2
from .text import plain, quoted


@dataclass(frozen=True)
class Unit:
    """A unit of measurement. `scale` multiplies a value into m/s², degrees a second or seconds."""

    kind: str
    name: str
    scale: float
    # A sensor's raw counts, at a number to the unit that the user gave.
    counted: bool = False


MS2 = Unit("accel", "m/s2", 1.0)
G = Unit("accel", "g", GRAVITY_MS2)
MG = Unit("accel", "mg", GRAVITY_MS2 / 1000)
FTS2 = Unit("accel", "ft/s2", 0.3048)
DPS = Unit("gyro", "deg/s", 1.0)
RADS = Unit("gyro", "rad/s", 180 / math.pi)
SECONDS = Unit("time", "s", 1.0)
MILLISECONDS = Unit("time", "ms", 1e-3)
MICROSECONDS = Unit("time", "us", 1e-6)
NANOSECONDS = Unit("time", "ns", 1e-9)
COUNTS = Unit("counts", "counts", 1.0)

# Matched against lower-case text with only letters, digits and the degree sign left in.
SECOND = r"(per)?s(ec(ond)?s?)?"
SPELLINGS = {
    rf"m(et(er|re)s?)?{SECOND}(2|s|sq|squared)|mps2": MS2,
    r"g|gs|gn|gforce": G,
    r"mg|millig": MG,
    rf"cm{SECOND}2": Unit("accel", "cm/s2", 0.01),
    rf"mm{SECOND}2": Unit("accel", "mm/s2", 0.001),
    rf"ft{SECOND}2": FTS2,
    rf"(°|o|d|deg(ree)?s?){SECOND}1?|dps": DPS,
    rf"rad(ian)?s?{SECOND}1?": RADS,
    rf"m(°|deg){SECOND}|mdps": Unit("gyro", "mdeg/s", 0.001),
    r"s|secs?|seconds?": SECONDS,
    r"ms|msecs?|millis(ec(ond)?s?)?": MILLISECONDS,
    r"[uμ]s|[uμ]secs?|micros(ec(ond)?s?)?": MICROSECONDS,
    r"ns|nsecs?|nanos(ec(ond)?s?)?": NANOSECONDS,
    r"min|minutes": Unit("time", "min", 60.0),
    r"nounits?|counts?|lsbs?|adc|ticks": COUNTS,
}


@lru_cache(maxsize=1024)
def find_unit(text: str) -> Unit | None:
    bare = re.sub(r"[^\w°]|_", "", plain(text).lower())
    return next((unit for form, unit in SPELLINGS.items() if re.fullmatch(form, bare)), None)


@lru_cache(maxsize=64)
def parse_counts(text: str | None) -> dict[str, Unit]:
    """`--counts`, by kind. Bare numbers are counts to the g, and then to the degree a second."""
    units: dict[str, Unit] = {}
    for at, part in enumerate(re.findall(r"[^,;]+", plain(text or "").lower())):
        match = re.fullmatch(r"\s*(\d+\.?\d*)\s*(?:(?:lsb|counts?)?\s*(?:/|per)(.+))?", part)
        unit = match and (find_unit(match[2]) if match[2] else {0: G, 1: DPS}.get(at))
        open_kinds = {"accel", "gyro"} - units.keys()
        if not (match and unit and float(match[1]) and unit.kind in open_kinds):
            raise InputError(
                f"counts {quoted(text or '')}: give the counts to a unit of acceleration, and of "
                "angular rate, from the sensor's datasheet, such as 16384/g,131/dps"
            )
        name = f"counts at {match[1]} per {unit.name}"
        units[unit.kind] = Unit(unit.kind, name, unit.scale / float(match[1]), counted=True)
    return units


@lru_cache(maxsize=64)
def parse_units(text: str | None) -> dict[str, Unit]:
    """`--units`, by kind: "accel", "gyro" and "time"."""
    units: dict[str, Unit] = {}
    for word in re.findall(r"[^,;\s]+", text or ""):
        unit = find_unit(word)
        if unit is None or unit is COUNTS or unit.kind in units:
            raise InputError(
                f"units {quoted(text or '')}: give at most one each of g, mg or m/s2; deg/s or "
                "rad/s; and s, ms, us or ns, such as g,rad/s"
            )
        units[unit.kind] = unit
    return units
