"""What each row of a manifest means, and what is wrong with it."""

import difflib
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path

from ...common.errors import InputError
from ...firmware_py.belt.protocol import STANCES
from ...firmware_py.frame import DIRECTIONS
from ..formats.text import MISSING, THOUSANDS, parse_number, plain, quoted
from ..options import ReadOptions
from ..signals.recording import check_options
from ..signals.signs import SIGN_SPELLINGS
from . import words
from .cells import Cells, Manifest
from .headings import CM_IN, LENGTH
from .paths import FileFinder

VERSION = "1"
# Wide enough for a child's shallow squat and a tall adult's best reach.
REACH_CM, LEG_CM, NRD = (3.0, 200.0), (40.0, 140.0), (3.0, 200.0)
# Two columns may give one length in two units, each rounded.
ROUNDING_CM = 1.5
INCHES = r"""(in(ch(es)?)?|["”]|′′|'')"""
NUMERIC = re.compile(rf"{LENGTH.pattern}|nrd|start_s|end_s|rate_hz")
PATHS = re.compile(r"file|path|^standing$")
DECIMAL_COMMA = re.compile(r"-?\d+,\d+")
# A manifest may use these headings for labels of its own, so a cell must look the part.
AMBIGUOUS_OPTIONS = {
    "columns": r"(?i)x.*[,; ].*y.*[,; ].*z",
    "counts": r"\d *(/|per|lsb|counts|[,;] *\d)|^\d{3,}$",
    "sign": "(?i)" + "|".join(SIGN_SPELLINGS),
}
YES, NO = ("yes", "y", "true", "1"), ("", "no", "n", "false", "0")


@dataclass(eq=False)
class Entry:
    """One row of a manifest, understood, with its faults.

    `columns` holds every cell, with labels and numbers in the project's own spelling.
    """

    number: int
    columns: dict[str, str]
    options: ReadOptions
    path: Path | None = None
    standing: Path | None = None
    nrd: float | None = None
    reach_cm: float | None = None
    leg_length_cm: float | None = None
    start_s: float | None = None
    end_s: float | None = None
    synthetic: bool = False
    faults: list[str] = field(default_factory=list)

    @property
    def from_belt(self) -> bool:
        return bool(self.columns.get("manifest_version"))

    @property
    def untaped(self) -> bool:
        """Whether this is a pulled reach with no tape. `pull` lists those too."""
        return self.from_belt and not self.faults and self.reach_cm is None and self.nrd is None


class RowReader:
    """Turns the rows of one manifest into entries."""

    def __init__(
        self,
        manifest: Manifest,
        options: ReadOptions,
        need_target: bool,
        file_column: str,
        sensor_column: str,
    ) -> None:
        self.options, self.need_target = options, need_target
        self.file_column, self.sensor_column = file_column, sensor_column
        self.finder = FileFinder(manifest.path.parent)
        self.notes = self.finder.notes
        self._spellings: dict[tuple[str, str], str] = {}
        self._respelled: dict[tuple[str, str], str] = {}
        keys = manifest.rows[0].cells
        self._option_columns = [
            key for key in AMBIGUOUS_OPTIONS if self._holds_options(manifest, key)
        ]
        self._numeric = [key for key in keys if NUMERIC.fullmatch(key) or key.endswith("_nrd")]
        self._labelled = [k for k in keys if k not in self._numeric and not PATHS.search(k)]
        cells = {row.cells[key] for row in manifest.rows for key in self._numeric}
        # Excel separates with semicolons where the comma is the decimal mark.
        self._comma = (manifest.separator == ";" and "." not in "".join(cells)) or any(
            DECIMAL_COMMA.fullmatch(cell) and not THOUSANDS.fullmatch(cell) for cell in cells
        )

    def _holds_options(self, manifest: Manifest, key: str) -> bool:
        cells = {row.cells.get(key, "") for row in manifest.rows} - {""}
        if any(re.search(AMBIGUOUS_OPTIONS[key], cell) for cell in cells):
            return True
        if cells:
            self.notes.append(f"no cell under {key} is like --{key}, so it is kept as a label")
        return False

    def entry(self, row: Cells, need_files: bool = True) -> Entry:
        entry = Entry(row.number, row.cells, self.options)
        if row.fault:
            entry.faults.append(row.fault)
            return entry
        steps: tuple[Callable[[Entry], None], ...] = (
            self._version,
            *((self._file, self._standing) if need_files else ()),
            *(self._subject, self._stance, self._labels, self._respell),
            *(self._target, self._cut, self._reading),
        )
        for step in steps:
            try:
                step(entry)
            except InputError as error:
                entry.faults.append(str(error))
        if self._comma:
            for key in self._numeric:
                entry.columns[key] = entry.columns[key].replace(",", ".")
        return entry

    def _version(self, entry: Entry) -> None:
        if entry.columns.get("manifest_version", "") not in ("", VERSION, f"{VERSION}.0"):
            raise InputError(f"manifest_version is not {VERSION}; upgrade reachbelt")
        synthetic = entry.columns.get("synthetic", "").lower()
        if synthetic not in YES + NO:
            raise InputError(f"synthetic is {quoted(synthetic)}; write yes or no")
        entry.synthetic = synthetic in YES

    def _file(self, entry: Entry) -> None:
        if not entry.columns.get(self.file_column):
            raise InputError(f"{self.file_column} is empty; name the recording, or delete the row")
        entry.path = self.finder.find(entry.columns[self.file_column])

    def _standing(self, entry: Entry) -> None:
        if entry.columns.get("standing") and self.file_column == "file":
            entry.standing = self.finder.find(entry.columns["standing"])

    def _subject(self, entry: Entry) -> None:
        if not (subject := entry.columns["subject"]):
            raise InputError("subject is empty; name the person in every row")
        if not re.search(r"\w", subject):
            self.notes.append(f"{quoted(subject)} is kept as a subject of its own")

    def _respell(self, entry: Entry) -> None:
        """One person under two spellings would be both trained and tested on."""
        for key in self._labelled:
            text = entry.columns[key]
            if (key, text) not in self._respelled:
                folded = " ".join(plain(text).casefold().split())
                first = self._spellings.setdefault((key, folded), text)
                self._respelled[key, text] = first
                if first != text:
                    self.notes.append(f"{key} {quoted(text)} was taken to be {quoted(first)}")
            entry.columns[key] = self._respelled[key, text]

    def _stance(self, entry: Entry) -> None:
        cell = entry.columns.get("stance")
        if not cell or cell in STANCES:
            return
        text = plain(cell).lower()
        if side := words.side(text) or words.side(re.sub(r"\(.*\)", "", text)):
            entry.columns["stance"] = side
        elif text in MISSING:
            entry.columns["stance"] = ""
        elif side := words.misspelt_side(text):
            raise InputError(f"stance {quoted(cell)} is not a side; if it means {side}, correct it")
        else:
            entry.columns["stance"] = text.removesuffix(" leg")
            self.notes.append(
                f"stance {quoted(text)} is kept, but is neither left nor right; "
                "if it means one of them, correct it"
            )

    def _labels(self, entry: Entry) -> None:
        columns = entry.columns
        if "trial" in columns:
            columns["trial"] = re.sub(r"^(\d+)[.,]0+$", r"\1", columns["trial"])
        if "direction" in columns:
            columns["direction"], alike = _direction(columns["direction"])
            if alike:
                self.notes.append(
                    f"{quoted(columns['direction'])} is kept as a direction of its own; "
                    f"if it means {alike}, correct it"
                )
        if self.need_target and not columns.get("direction"):
            raise InputError("has no direction; write ANT, PM, PL or a label of your own")

    def _target(self, entry: Entry) -> None:
        values = []
        for length in (partial(self._length, stem="reach", span=REACH_CM), self._leg_length):
            try:
                values.append(length(entry))
            except InputError as error:
                entry.faults.append(str(error))
        nrd = self._number(entry, "nrd", "%")
        if len(values) < 2:
            return
        reach, leg = values
        entry.reach_cm, entry.leg_length_cm = reach, leg
        if reach is not None and leg is not None:
            if nrd is not None and abs(nrd - 100 * reach / leg) > 1:
                raise InputError(
                    f"nrd is {nrd:g}, but reach and leg length give {100 * reach / leg:.1f}; "
                    "correct one of them"
                )
            nrd = 100 * reach / leg
        if nrd is not None and not NRD[0] <= nrd <= NRD[1]:
            raise InputError(
                f"nrd {nrd:.4g} is not a likely percentage of leg length; 0.85 of it is written 85"
            )
        entry.nrd = nrd
        if nrd is None:
            self._no_target(entry)

    def _no_target(self, entry: Entry) -> None:
        blank = "reach_cm" if entry.reach_cm is None else "leg_length_cm"
        fault = f"{blank} is empty; give reach_cm and leg_length_cm, or nrd"
        if entry.reach_cm and any(self._side_length(entry, side) for side in STANCES):
            stance = entry.columns.get("stance")
            fault = "each leg has its own length; give the stance, left or right"
            if stance in STANCES:
                fault = f"the {stance} leg's length is empty; fill it in"
            self.notes.append(f"some rows have no target, since {fault}")
        if self.need_target and not entry.untaped:
            raise InputError(fault)

    def _leg_length(self, entry: Entry) -> float | None:
        """The stance leg's, where each side has its own."""
        stance = entry.columns.get("stance", "")
        own = self._side_length(entry, stance) if stance in STANCES else None
        if length := own or self._length(entry, "leg_length", LEG_CM):
            return length
        left, right = (self._side_length(entry, side) for side in STANCES)
        return left if left == right else None

    def _side_length(self, entry: Entry, side: str) -> float | None:
        return self._length(entry, f"leg_length_{side}", LEG_CM)

    def _length(self, entry: Entry, stem: str, span: tuple[float, float]) -> float | None:
        found = []
        for unit, scale in CM_IN.items():
            key = f"{stem}_{unit}"
            if (value := self._number(entry, key, unit)) is None:
                continue
            if not span[0] <= value * scale <= span[1]:
                like = next((u for u, s in CM_IN.items() if span[0] <= value * s <= span[1]), None)
                cause = f"is not within {span[0]:g} to {span[1]:g} cm"
                mend = f"write it in {_spoken(unit)}"
                if like:
                    cause = f"looks like {_spoken(like)}"
                    mend += f", or put ({like}) in the heading"
                raise InputError(f"{key} {value:g} {cause}; {mend}")
            found.append(value * scale)
        if found and max(found) - min(found) > ROUNDING_CM:
            raise InputError(f"{stem} is given in two units, which disagree; correct one of them")
        return found[0] if found else None

    def _cut(self, entry: Entry) -> None:
        start, end = (self._number(entry, key, "s") for key in ("start_s", "end_s"))
        if (start or 0) < 0 or (end is not None and end <= (start or 0)):
            raise InputError("end_s must come after start_s, both counted from the first sample")
        entry.start_s, entry.end_s = start, end

    def _reading(self, entry: Entry) -> None:
        columns, flags = entry.columns, self.options
        if entry.from_belt and self.file_column == "file":
            # Flags are for the dataset's other files: a belt writes in its own frame.
            flags = ReadOptions()
        entry.options = ReadOptions(
            self._number(entry, "rate_hz", "hz") or flags.rate_hz,
            columns.get("units") or flags.units,
            columns.get("axes") or flags.axes,
            columns.get(self.sensor_column) or flags.sensor,
            **{
                key: (columns[key] if key in self._option_columns else "") or getattr(flags, key)
                for key in AMBIGUOUS_OPTIONS
            },
        )
        check_options(entry.options)

    def _number(self, entry: Entry, key: str, unit: str) -> float | None:
        cell = entry.columns.get(key)
        if not cell:
            return None
        if plain(cell).lower() in MISSING:
            return None
        text = without_unit(cell, unit)
        if THOUSANDS.fullmatch(text) and not self._comma and unit in ("mm", "s", "hz"):
            raise InputError(f"{key} {quoted(cell)} may be thousands or decimals; use a point")
        if math.isnan(value := typed_number(text)):
            raise InputError(f"{key} {quoted(cell)} is not a number; correct it, or delete the row")
        return value


def without_unit(cell: str, unit: str) -> str:
    """A cell's text less the unit that may follow its number, as in 63.5 cm."""
    return re.sub(f"{INCHES if unit == 'in' else unit}$", "", plain(cell).lower()).strip()


def typed_number(text: str) -> float:
    """The number, with either decimal mark, or NaN for all else."""
    try:
        return parse_number(text, "," if "," in text else ".")
    except ValueError:
        return math.nan


def _spoken(unit: str) -> str:
    return "inches" if unit == "in" else unit


@lru_cache(maxsize=1024)
def _direction(cell: str) -> tuple[str, str]:
    """The label, and the direction of which it may be a misspelling."""
    label = " ".join(plain(cell).lower().split())
    letters = re.sub(r"[\W_]", "", label)
    if direction := words.direction(label):
        return direction, ""
    star = letters in ("anteromedial", "anterolateral", "posterior")
    alike = [] if star else difflib.get_close_matches(letters, DIRECTIONS, 1, 0.8)
    return label, alike[0] if alike else ""
