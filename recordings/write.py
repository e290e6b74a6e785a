"""Recordings and manifests in the form that the reader takes back unchanged."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from ..common.files import write_file
from ..firmware_py.frame import RATE_HZ
from .excursion import Frames
from .grid import STEPS

COLUMNS = (
    "time (s)",
    *(f"accel {axis} (m/s^2)" for axis in "xyz"),
    *(f"gyro {axis} (deg/s)" for axis in "xyz"),
)
# Enough decimals that rounding gives back the same integers.
FORMATS = ("%.5f", *["%.3f"] * 6)

# What a spreadsheet would run as a formula, with any guards already in front of it.
FORMULA = re.compile(r"'*[=+\-@\t\r]")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def recording_csv(frames: Frames, has_gyro: bool = True) -> str:
    """Frames as the plain CSV form."""
    width = 7 if has_gyro else 4
    rows = np.column_stack([np.arange(len(frames)) / RATE_HZ, frames / STEPS])[:, :width]
    body = (",".join(FORMATS[:width]) + "\n") * len(rows) % tuple(rows.ravel().tolist())
    return ",".join(COLUMNS[:width]) + "\n" + body


def write_recording(path: Path, frames: Frames, has_gyro: bool = True) -> None:
    write_file(path, recording_csv(frames, has_gyro))


def guard(text: str) -> str:
    """Text that a spreadsheet will not run: a formula gets an apostrophe in front."""
    return "'" + text if FORMULA.match(text) and not NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    """The inverse of `guard`."""
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def manifest_csv(rows: Iterable[Mapping[str, object]], columns: Sequence[str] = ()) -> str:
    """The given columns, then any others in order of appearance. None is an empty cell."""
    rows = list(rows)
    names = list(dict.fromkeys([*columns, *(name for row in rows for name in row)]))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(guard(name) for name in names)
    for row in rows:
        writer.writerow("" if row.get(name) is None else guard(str(row[name])) for name in names)
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()


def write_manifest(
    path: Path, rows: Iterable[Mapping[str, object]], columns: Sequence[str] = ()
) -> None:
    write_file(path, manifest_csv(rows, columns))
