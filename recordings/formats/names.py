"""What a column's or a file's name says: quantity, axis, unit, variant and sensor."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from .text import plain
from .units import COUNTS, Unit, find_unit

KINDS = {
    "accel": r"acc|acce|accl|accel|acceleration|acceleromet(er|re)|gforce",
    "gyro": r"gyr|gyro|gyroscope|gyrometer|omega",
    "mag": r"mag|magn|magnet|magnetic|magnetometer|compass",
    "gravity": r"grav|gravity",
    "time": r"time|timestamps?|stamp|ts|elapsed|epoch?|datetime|date|clock|seconds|millis|micros",
    "counter": r"counter|count|packet|sample|samples|index|frame|seq|sequence",
}
LETTER_KINDS = {"a": "accel", "g": "gyro", "w": "gyro", "m": "mag", "t": "time"}
# Phrases that mean one word, tried on lower-case words joined by spaces.
PHRASES = {
    r"\b(angular (velocity|rate|speed|vel)|ang vel|rotation(al)? (rate|velocity))\b": "gyro",
    r"\b(rate of turn|angularvelocity|angvel|rotationrate|rot ?rate)\b": "gyro",
    r"\bg force\b": "gforce",
    # AcX and GyX, as the usual Arduino sketch for an MPU-6050 names them.
    r"^ac ?([xyz])\b": r"accel \1",
    r"^gy ?([xyz])\b": r"gyro \1",
    r"\b(packet|sample)(counter|number)\b": "counter",
    r"\bhigh ?g\b": "highg",
    r"\b(without g|user|earth)(?= acc|$)": "free",
    r"\bwith g\b": "total",
    r"\b(free|linear|lin|total|user)(acc[a-z]*)\b": r"\1 \2",
    r"\b(acc[a-z]*|gyr[a-z]*)(uncalibrated)\b": r"\1 \2",
    r"\b(a|g|w|m|acc[a-z]*|gyr[a-z]*|mag[a-z]*)([xyz])\b": r"\1 \2",
    r"\b([xyz])(acc[a-z]*|gyr[a-z]*|mag[a-z]*|axis)\b": r"\1 \2",
}
VARIANTS = frozenset(
    {"highg", "cal", "calibrated", "uncal", "uncalibrated", "raw", "total"}
    | {"free", "user", "linear", "lin", "system", "utc", "unix"}
)
FILLERS = frozenset({"axis", "field", "data", "sensor", "sensors", "inertial", "number", "sheet"})
# Words that make a column something else: angular acceleration, an accelerometer's bias.
OTHER = frozenset({"angular", "ang", "bias", "offset", "std", "var", "covariance", "angle", "inc"})
# Instruments that keep a time and a rate of their own.
OTHER_INSTRUMENTS = frozenset(
    {"heading", "location", "gps", "gnss", "barometer", "baro", "pressure", "altimeter", "battery"}
    | {"pedometer", "temperature", "temp", "light", "emg", "ecg", "ppg", "audio", "video"}
)
FOREIGN_TIME = frozenset({"zeit", "temps", "tiempo", "tempo", "tijd", "tid", "czas", "aika"})
BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)\*?|\[([^\]]*)\]")
HERTZ = re.compile(r"(?i)(\d+(?:[.,]\d+)?) ?(k?)hz")


@dataclass(frozen=True)
class Name:
    """What the title of a column, or the name of a file, says.

    `unit_text` is what stood where a unit would, understood or not.
    """

    kind: str = ""
    axis: str = ""
    unit: Unit | None = None
    unit_text: str = ""
    variants: frozenset[str] = frozenset()
    sensor: tuple[str, ...] = ()


def words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain(text))
    return re.findall(r"[^\W_]+|°", spaced.lower())


@lru_cache(maxsize=4096)
def split_title(title: str, below: tuple[str, ...] = ()) -> tuple[str, str]:
    """A title without its brackets, and what stands where its unit would.

    `below` holds the column's cells in the header rows under the titles: a unit, a rate, or CAL.
    """
    text, units = BRACKETS.sub(" ", plain(title)), []
    for aside in (*map("".join, BRACKETS.findall(plain(title))), *map(plain, below)):
        if aside.lower() in {"x", "y", "z", *VARIANTS}:
            text += f" {aside}"
        elif aside and not HERTZ.fullmatch(aside):
            units.append(aside)
    return text, next(filter(find_unit, units), units[0] if units else "")


@lru_cache(maxsize=4096)
def column_name(title: str, below: tuple[str, ...] = ()) -> Name:
    text, unit_text = split_title(title, below)
    tokens = _phrased(text)
    unit = find_unit(unit_text)
    # A unit may also trail the name, as in gyro_x_rad_s.
    for count in (4, 3, 2, 1):
        trailing = find_unit("".join(tokens[-count:])) if len(tokens) > count else None
        if trailing and (trailing is not COUNTS or {*tokens} & {"x", "y", "z"}):
            tokens, unit = tokens[: -count - (tokens[-count - 1] == "in")], unit or trailing
            break
    name = _classify(tokens, letters=True)
    if not name.kind and not name.axis and tokens and {*tokens} <= FOREIGN_TIME:
        name = Name("time")
    if tokens == ["t"] and not (unit and unit.kind == "time"):
        # T is also a temperature.
        name = Name("other") if unit_text else Name("time", variants=frozenset({"letter"}))
    elif name.kind == "time" and unit is None:
        unit = next((found for w in tokens if w[1:] and (found := find_unit(w))), None)
    return replace(name, unit=unit, unit_text=unit_text)


@lru_cache(maxsize=4096)
def file_name(stem: str) -> Name:
    """Two files of one recording differ only in their kind, variant and rate."""
    stem = HERTZ.sub(" ", stem)
    if not re.search(r"(?i)acc|gyr|mag|grav|compass|inertial|sensor|data|sheet", stem):
        return Name(sensor=tuple(words(stem)))
    tokens = _phrased(re.sub(r"(?i)((?:acc|gyr)[a-z]*)(\d)", r"\1 \2", stem))
    return _classify(tokens, letters=False)


def _phrased(text: str) -> list[str]:
    joined = " ".join(words(text))
    for phrase, word in PHRASES.items():
        joined = re.sub(phrase, word, joined)
    return joined.split()


def _classify(tokens: list[str], letters: bool) -> Name:
    """Sorts words into kind, axis, variants and, of what is left, the sensor's name."""
    axes = [word for word in tokens if word in ("x", "y", "z")] if letters else []
    wanted = ("accel", "gyro", "mag", "gravity") if axes or not letters else tuple(KINDS)
    found = {word: kind for word in tokens for kind in wanted if re.fullmatch(KINDS[kind], word)}
    if letters and not found:
        initials = [word for word in tokens if word in LETTER_KINDS and (word != "t") == bool(axes)]
        found = {word: LETTER_KINDS[word] for word in initials[-1:]}
    kinds = set(found.values())
    if letters and not axes:
        kind = "time" if "time" in kinds else "counter" if kinds == {"counter"} else ""
        # acc_time is the accelerometer's clock.
        variants = kinds & {"accel", "gyro", "mag"} | {*tokens} & {"elapsed"}
    else:
        kind = "gravity" if "gravity" in kinds and "accel" in kinds else ""
        kind, variants = kind or (kinds.pop() if len(kinds) == 1 else ""), set()
        if kind == "gravity" and {"including", "with", "incl"} & {*tokens}:
            kind, tokens = "accel", [w for w in tokens if w not in ("including", "with", "incl")]
    if letters and OTHER & {*tokens}:
        kind = "other"
    axis = axes[-1] if axes else ""
    if axis:
        del tokens[len(tokens) - 1 - tokens[::-1].index(axis)]
    rest = [w for w in tokens if w not in found and w not in VARIANTS and w not in FILLERS]
    return Name(kind, axis, None, "", frozenset(variants | VARIANTS & {*tokens}), tuple(rest))
