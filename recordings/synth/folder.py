"""A synthetic cohort as a folder, which never replaces a file that `synth` did not write."""

import hashlib
import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from ...common.errors import InputError
from ...common.files import write_file
from ...common.progress import Progress, silent
from ..excursion import Dataset, sessions
from ..write import manifest_csv, recording_csv
from .excursions import SUBJECTS, cohort

VERSION = 1

# Lists each file with its checksum, so that a later run knows which ones are its own.
RECEIPT = "synth.json"
_STAGING = ".synth-partial"


@dataclass(frozen=True)
class Written:
    manifest: Path
    subjects: int
    excursions: int
    seed: int


def write_cohort(
    folder: Path,
    subjects: int = SUBJECTS,
    seed: int = 0,
    *,
    retest: bool = False,
    sensor_errors: bool = False,
    progress: Progress = silent,
) -> Written:
    """Write a synthetic cohort's recordings and manifest.

    `folder` must be new, empty, or an earlier cohort with nothing added or edited.
    """
    if subjects < 1 or seed < 0:
        raise InputError("a cohort needs at least one person and a seed of 0 or more")
    staging = folder / _STAGING
    try:
        earlier = _own_files(folder)
        dataset = cohort(
            subjects, seed, retest=retest, sensor_errors=sensor_errors, progress=progress
        )
        shutil.rmtree(staging, ignore_errors=True)
        checksums = _write_files(staging, dataset, progress)
        receipt = {
            "version": VERSION,
            "subjects": subjects,
            "seed": seed,
            "retest": retest,
            "sensor_errors": sensor_errors,
            "sha256": checksums,
        }
        write_file(staging / RECEIPT, json.dumps(receipt, indent=1))
        for path in earlier:
            path.unlink()
        for parent in {path.parent for path in earlier} - {folder}:
            if not any(parent.iterdir()):
                parent.rmdir()
        # Receipt first and manifest last: an interrupted move is ours to redo, and is no dataset.
        for name in (RECEIPT, *checksums):
            (folder / name).parent.mkdir(exist_ok=True)
            (staging / name).replace(folder / name)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}); choose another place"
        ) from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return Written(folder / "manifest.csv", subjects, len(dataset.excursions), seed)


def _write_files(folder: Path, dataset: Dataset, progress: Progress) -> dict[str, str]:
    checksums: dict[str, str] = {}

    def write(name: str, text: str) -> None:
        write_file(folder / name, text)
        checksums[name] = hashlib.sha256(text.encode()).hexdigest()

    rows = []
    for indices in sessions(dataset.excursions):
        first = dataset.excursions[indices[0]]
        standing = f"{first.subject}/{first.session}-standing.csv"
        assert first.standing is not None
        write(standing, recording_csv(first.standing))
        for index in indices:
            excursion = dataset.excursions[index]
            write(excursion.file, recording_csv(excursion.frames))
            rows.append({"file": excursion.file, **excursion.columns, "standing": standing})
        progress("Writing recordings", len(rows), len(dataset.excursions))
    write("manifest.csv", manifest_csv(rows))
    return checksums


def _own_files(folder: Path) -> list[Path]:
    """Every file in the folder but the receipt, manifest first, provided that all are ours."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; name a new or empty folder")
    checksums = _read_receipt(folder / RECEIPT)
    own = []
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        if name.split("/")[0] in (RECEIPT, _STAGING) or (path.is_dir() and not path.is_symlink()):
            continue
        if name not in checksums or checksums[name] != _sha256(path):
            raise InputError(
                f"{folder}: holds {name}, which synth did not write or which was edited since;"
                " name a new or empty folder"
            )
        own.append(path)
    return sorted(own, key=lambda path: path.name != "manifest.csv")


def _sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _read_receipt(path: Path) -> dict[str, str]:
    if not path.exists():
        return {}
    try:
        receipt = json.loads(path.read_bytes())
        newer, checksums = receipt["version"] > VERSION, dict(receipt["sha256"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: was not written by synth; name a new or empty folder") from error
    if newer:
        raise InputError(f"{path}: is from a newer reachbelt; upgrade, or name a new folder")
    return checksums
