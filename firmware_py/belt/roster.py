"""roster.csv: who may be tested. It is read a line at a time, so its length costs no heap.

    number,name,leg_length_cm,anterior_belt_cm,anterior_tape_cm
    3,Athlete 3,94.5,58.2,61.0

Only `number` is needed. A direction's `_belt_cm` and `_tape_cm` are one earlier reach as the
belt scored it and as a tape measured it; they calibrate that athlete's later scores, for as
long as the belt has the same model (see calibrations.py).
"""

from ..interpreter.runtime import const
from .units import can_calibrate, divide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

PATH = "roster.csv"
VERSION = const(1)
MAX_NUMBER = const(999)
LEG_CM = 40, 140
_MAX_LINE = const(1024)
_NAME_LENGTH = const(40)
_LEG = "leg_length_cm"
_BELT = "_belt_cm"
_TAPE = "_tape_cm"
# What score sheets call the directions.
_SHORT_NAMES = {"anterior": ("ant", "a"), "posteromedial": ("pm",), "posterolateral": ("pl",)}


class RosterError(ValueError):
    """The message names the line, the cause and the mend."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__("line %d: %s" % (line, cause))
        self.line = line


class Athlete:
    """One row. `leg_length_mm` is 0 when unknown.

    `calibration` holds (scored, taped) as NRD x 100, and `calibration_mm` as the roster has them,
    each by the direction that its columns name.
    """

    def __init__(self, number: int, name: str = "", leg_length_mm: int = 0) -> None:
        self.number = number
        self.name = name
        self.leg_length_mm = leg_length_mm
        self.calibration: "dict[str, tuple[int, int]]" = {}
        self.calibration_mm: "dict[str, tuple[int, int]]" = {}
        self.calibration_model = ""
        # A calibration that no reach could give, which is left out: its line, and what is wrong.
        self.bad_calibration: "RosterError | None" = None

    def calibrated_column(self, label: str) -> "str | None":
        """The key of `calibration` for one of a model's directions, if it has one."""
        name = column_name(label)
        for column in (name,) + _SHORT_NAMES.get(name, ()):
            if column in self.calibration:
                return column
        return None

    def calibration_key(self, column: str) -> str:
        """What tells this calibration from any other, however its columns are spelt."""
        full = [name for name in _SHORT_NAMES if column in _SHORT_NAMES[name]] + [column]
        return "%d %d %d %s" % ((self.number,) + self.calibration_mm[column] + (full[0],))


def athletes(path: str = PATH, strict: bool = True) -> "Iterator[Athlete]":
    """Everyone, in the file's order, with every row checked. No file is no athletes.

    A belt is not `strict`: one impossible calibration should not cost it everyone's name.
    """
    seen = set()
    for line, row in _rows(path):
        athlete = _athlete(row, line)
        if strict and athlete.bad_calibration:
            raise athlete.bad_calibration
        if athlete.number in seen:
            raise RosterError(line, "number %d is used twice; change one" % athlete.number)
        seen.add(athlete.number)
        yield athlete


def numbers(path: str = PATH, strict: bool = True) -> "list[int]":
    return [athlete.number for athlete in athletes(path, strict)]


def find(number: int, path: str = PATH) -> Athlete:
    """The athlete with this number, who need not be on the roster."""
    found = Athlete(number)
    for line, row in _rows(path, str(number)):
        if _number(row) == number:
            found = _athlete(row, line)
    return found


def has_namesake(athlete: Athlete, path: str = PATH) -> bool:
    """Whether someone else on the roster has this name, so that it alone cannot tell them apart."""
    words = athlete.name.split()
    rows = _rows(path, words[0].split('"')[0]) if words else ()
    return sum(_name(row).split() == words for _, row in rows) > 1


def column_name(text: str) -> str:
    """A heading spelt one way, so that "Leg length (cm)" is leg_length_cm."""
    for mark in "()[]-_":
        text = text.replace(mark, " ")
    return "_".join(text.lower().split())


def _rows(path: str, holding: str = "") -> "Iterator[tuple[int, dict[str, str]]]":
    """The line number and cells of each row that contains the text `holding`."""
    header: "list[str]" = []
    separator, blank = ",", True
    for line, text in _lines(path):
        if not header:
            # Spreadsheets write semicolons where the comma is the decimal mark.
            separator = max(",;\t", key=text.count)
            header = _header(_split(text, separator), line)
            blank = blank and not text.strip()
        elif holding in text:
            if text.count('"') % 2:
                raise RosterError(line, "a quote is not closed; keep each athlete on one line")
            cells = _split(text, separator)
            if any(cells[len(header) :]):
                raise RosterError(line, "more cells than columns; quote a name with a comma")
            if any(cells):
                yield line, dict(zip(header, cells))
    if not (header or blank):
        raise RosterError(1, "no `number` column; start with number,name,leg_length_cm")


def _header(cells: "list[str]", line: int) -> "list[str]":
    """The columns' names, or none for a line above the header, such as a title."""
    names = [column_name(cell) for cell in cells]
    if "number" not in names:
        return []
    for name in names:
        if name.startswith("leg") and _LEG not in names:
            raise RosterError(line, "the unit of %s is unclear; name it %s" % (name, _LEG))
        if name and names.count(name) > 1:
            raise RosterError(line, "two columns are named %s; drop one" % name)
    return names


def _lines(path: str) -> "Iterator[tuple[int, str]]":
    try:
        file = open(path, "rb")
    except OSError:
        return
    with file:
        line, rest = 0, b""
        while True:
            read = file.readline(_MAX_LINE)
            # Excel for the Mac can end lines with a lone carriage return, which readline misses.
            parts = (rest + read).replace(b"\r\n", b"").rstrip(b"\n").split(b"\r")
            rest = parts.pop() if read and not read.endswith(b"\n") else b""
            for raw in parts:
                line += 1
                yield line, _decode(raw, line)
            if len(rest) >= _MAX_LINE:
                raise RosterError(line + 1, "too long; drop the columns that the belt does not use")
            if not read:
                return


def _decode(raw: bytes, line: int) -> str:
    try:
        return (raw[3:] if raw.startswith(b"\xef\xbb\xbf") else raw).decode().replace("\xa0", " ")
    except UnicodeError:
        raise RosterError(line, "not UTF-8 text; save the file as CSV UTF-8")


def _split(text: str, separator: str) -> "list[str]":
    cells = [""]
    pieces = text.split('"')
    for index, piece in enumerate(pieces):
        if index % 2:
            cells[-1] += piece
        elif not piece and 0 < index < len(pieces) - 1:
            cells[-1] += '"'
        else:
            parts = piece.split(separator)
            cells[-1] += parts[0]
            cells.extend(parts[1:])
    return [cell.strip() for cell in cells]


def _whole(text: str) -> int:
    """The value of a few ASCII digits, or -1 for any other text."""
    return int(text) if 0 < len(text) < 7 and all("0" <= c <= "9" for c in text) else -1


def _number(row: "dict[str, str]") -> int:
    whole, _, fraction = row.get("number", "").partition(".")
    return -1 if fraction.strip("0") else _whole(whole)


def _name(row: "dict[str, str]") -> str:
    return "".join(max(letter, " ") for letter in row.get("name", "")[:_NAME_LENGTH]).strip()


def _millimetres(row: "dict[str, str]", column: str, low: int, high: int, line: int) -> int:
    """A cell in centimetres, between `low` and `high` of them; 0 if it is blank."""
    text = row.get(column, "")
    if not text:
        return 0
    parts = text.replace(",", ".").replace("cm", "").strip().split(".")
    whole = _whole(parts[0])
    hundredths = _whole((parts[1] + "00")[:2]) if len(parts) == 2 else 0
    size = divide(whole * 100 + hundredths, 10)
    if len(parts) > 2 or hundredths < 0 or not low * 10 <= size <= high * 10:
        raise RosterError(line, "%s is %r; write %d to %d centimetres" % (column, text, low, high))
    return size


def _athlete(row: "dict[str, str]", line: int) -> Athlete:
    if row.get("roster_version", "") not in ("", str(VERSION)):
        raise RosterError(line, "roster_version is not %d; upgrade reachbelt" % VERSION)
    number = _number(row)
    if not 1 <= number <= MAX_NUMBER:
        raise RosterError(line, "no usable number; write one from 1 to %d" % MAX_NUMBER)
    leg_mm = _millimetres(row, _LEG, LEG_CM[0], LEG_CM[1], line)
    athlete = Athlete(number, _name(row), leg_mm)
    athlete.calibration_model = row.get("calibration_model", "").lower()
    for column in row:
        if row[column] and column[-len(_TAPE) :] in (_BELT, _TAPE):
            direction = column[: -len(_TAPE)]
            belt_mm = _millimetres(row, direction + _BELT, 1, 200, line)
            tape_mm = _millimetres(row, direction + _TAPE, 1, 200, line)
            if not (belt_mm and tape_mm and leg_mm):
                needs = "%s, %s and leg_length_cm" % (direction + _BELT, direction + _TAPE)
                raise RosterError(line, "calibration is incomplete; fill in " + needs)
            if not can_calibrate(belt_mm, tape_mm):
                cells = (direction + _BELT, row[direction + _BELT], row[direction + _TAPE])
                cause = "%s is %s and its tape %s, too far apart for one reach; mend or clear them"
                athlete.bad_calibration = RosterError(line, cause % cells)
                continue
            athlete.calibration_mm[direction] = belt_mm, tape_mm
            pair = divide(belt_mm * 10000, leg_mm), divide(tape_mm * 10000, leg_mm)
            athlete.calibration[direction] = pair
    return athlete
