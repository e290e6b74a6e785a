"""tape.csv: the true reaches, which a real tester would have read off the tape and noted."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from ...common.files import write_file
from ...recordings.score_sheet import Place
from ...recordings.write import write_manifest
from .disk import read_file
from .people import Take

TAPE = "tape.csv"
_VERSION = "1"
_KEY = ("session", "stance", "direction", "trial")
_COLUMNS = (*_KEY, "reach_cm", "athlete", "index", "tape_version")

Row = dict[str, str]


def _read_rows(path: Path, needed: Sequence[str]) -> tuple[list[str], list[Row]]:
    try:
        text = read_file(path).decode("utf-8-sig")
        reader = csv.DictReader(io.StringIO(text, newline=""), restval="", strict=True)
        columns, rows = list(reader.fieldnames or ()), list(reader)
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{path}: cannot be read ({error}); save it as CSV UTF-8") from error
    if missing := [name for name in needed if name not in columns]:
        raise InputError(
            f"{path}: has no {missing[0]} column; use the file as reachbelt wrote it, with commas"
        )
    if any(None in row for row in rows):
        raise InputError(f"{path}: a row has more cells than there are columns; mend it")
    return columns, [row for row in rows if any(row.values())]


def read_tape(folder: Path) -> list[Row]:
    if not (folder / TAPE).exists():
        return []
    _, rows = _read_rows(folder / TAPE, _COLUMNS)
    if any(row["tape_version"] != _VERSION for row in rows):
        raise InputError(f"{folder / TAPE}: its tape_version is not {_VERSION}; upgrade reachbelt")
    return rows


def visits(rows: Iterable[Row], athlete: int) -> int:
    return len({row["session"] for row in rows if row["athlete"] == str(athlete)})


def write_tape(
    folder: Path, earlier: Iterable[Row], events: Iterable[Mapping[str, Any]], takes: Sequence[Take]
) -> None:
    """One row for each recorded reach that stands, in the order of `pull`'s manifest."""
    rows = {(row["session"], row["index"]): row for row in earlier}
    for event in events:
        if event["kind"] == "voided":
            rows.pop((event["test"], str(event["index"])), None)
        elif event["kind"] == "stored" and not event["practice"]:
            cells = {
                **event,
                "session": event["test"],
                "reach_cm": takes[event["take"]].reach_cm or "",
                "tape_version": _VERSION,
            }
            rows[event["test"], str(event["index"])] = {c: str(cells[c]) for c in _COLUMNS}
    write_manifest(folder / TAPE, rows.values(), _COLUMNS)


def _earlier_tape(folder: Path) -> list[Row]:
    if not (folder / TAPE).exists():
        raise InputError(f"{folder}: has no {TAPE}; give the --out of an earlier `reachbelt sim`")
    return read_tape(folder)


def latest_tapes(folder: Path) -> dict[tuple[int, Place], float]:
    """The centimetres of each athlete's last test, by their number and the reach."""
    rows = _earlier_tape(folder)
    last = {row["athlete"]: row["session"] for row in rows}
    tapes = {}
    try:
        for row in rows:
            if row["reach_cm"] and row["session"] == last[row["athlete"]]:
                place = (row["stance"], row["direction"], int(row["trial"]))
                tapes[int(row["athlete"]), place] = float(row["reach_cm"])
    except ValueError as error:
        raise InputError(f"{folder / TAPE}: a number is damaged ({error}); mend it") from error
    return tapes


def fill(folder: Path, dataset: Path) -> tuple[int, int]:
    """Type the tape into a pulled manifest's blank cells. Counts those filled, and those left."""
    tape = {tuple(row[name] for name in _KEY): row["reach_cm"] for row in _earlier_tape(folder)}
    manifest = dataset / "manifest.csv" if dataset.is_dir() else dataset
    columns, rows = _read_rows(manifest, (*_KEY, "reach_cm"))
    blank = [row for row in rows if not row["reach_cm"].strip()]
    for row in blank:
        row["reach_cm"] = tape.get(tuple(row[name].strip() for name in _KEY), "")
    filled = sum(bool(row["reach_cm"]) for row in blank)
    if filled:
        # The cells are already guarded against spreadsheets, so they go back as they came.
        text = io.StringIO()
        writer = csv.DictWriter(text, columns)
        writer.writeheader()
        writer.writerows(rows)
        write_file(manifest, ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue())
    return filled, len(blank) - filled
