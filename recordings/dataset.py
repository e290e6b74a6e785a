"""Excursions from a manifest or from one file."""

import csv
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..common.errors import InputError
from ..common.progress import Progress, silent
from ..firmware_py.frame import RATE_HZ
from .excursion import Dataset, Excursion, Frames
from .grid import resample, to_frames
from .options import ReadOptions
from .write import unguard

DEFAULTS = ReadOptions()
SHORT = {"ant": "anterior", "pm": "posteromedial", "pl": "posterolateral"}


def is_dataset(path: Path) -> bool:
    """Whether a path is a manifest, or a folder with one, rather than a recording."""
    return (path / "manifest.csv").is_file() or path.stem.lower() == "manifest"


def load_excursion(
    path: Path, options: ReadOptions = DEFAULTS, notes: list[str] | None = None
) -> Excursion:
    """One whole recording on the belt's grid."""
    return Excursion(str(path), _frames(Path(path)))


def load_dataset(
    path: Path,
    options: ReadOptions = DEFAULTS,
    *,
    need_target: bool = False,
    progress: Progress = silent,
) -> Dataset:
    """Every excursion of a manifest, in its order."""
    manifest = Path(path) / "manifest.csv" if Path(path).is_dir() else Path(path)
    if not manifest.is_file():
        raise InputError(f"{manifest}: no such file; give a manifest or its folder")
    with manifest.open(encoding="utf-8-sig", newline="") as text:
        rows = [{k: unguard(v) for k, v in row.items()} for row in csv.DictReader(text)]
    read = lru_cache(maxsize=8)(lambda name: _frames(manifest.parent / name))
    excursions = []
    for done, row in enumerate(rows):
        progress("Reading recordings", done, len(rows))
        frames = read(row["file"])
        if row.get("start_s"):
            start, end = (round(float(row[key]) * RATE_HZ) for key in ("start_s", "end_s"))
            frames = frames[start:end]
        leg = float(row["leg_length_cm"]) if row.get("leg_length_cm") else None
        nrd = float(row["nrd"]) if row.get("nrd") else None
        if row.get("reach_cm") and leg:
            nrd = 100 * float(row["reach_cm"]) / leg
        if need_target and nrd is None:
            raise InputError(f"{manifest}: row {done + 2} needs reach_cm and leg_length_cm, or nrd")
        direction = row.get("direction", "")
        excursions.append(
            Excursion(
                row["file"],
                frames,
                row["subject"],
                SHORT.get(direction.lower(), direction),
                nrd,
                leg,
                row.get("session", ""),
                row.get("stance", ""),
                row.get("trial", ""),
                standing=read(row["standing"]) if row.get("standing") else None,
                columns=row,
            )
        )
    return Dataset(manifest, excursions, any(row.get("synthetic") == "yes" for row in rows))


def _frames(path: Path) -> Frames:
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    return to_frames(resample(table[:, 1:], (len(table) - 1) / (table[-1, 0] - table[0, 0])))
