"""Turns belt logs into a dataset: recordings, and a manifest that awaits the taped reaches."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ..common.errors import InputError
from ..firmware_py.scoring import flags
from ..recordings.belt_log import BeltLog, Reach, find_logs, read_log
from ..recordings.write import write_recording
from .pulled_manifest import PulledManifest, Row

MANIFEST = "manifest.csv"
# A test that was pulled before it was finished gets these later.
_LATE = (
    *("belt_nrd", "belt_low", "belt_high", "belt_flags", "belt_model"),
    *("reach_cm", "calibration_belt_nrd", "calibration_tape_nrd"),
)


@dataclass
class Unpacked:
    """`manifest` is None until there is a recorded reach to list."""

    logs: list[BeltLog] = field(default_factory=list)
    manifest: Path | None = None
    rows: int = 0
    added: int = 0
    notes: list[str] = field(default_factory=list)


def unpack(folder: Path, logs: Path | None = None) -> Unpacked:
    """Bring the folder's dataset up to date with the logs under `logs`, or under itself."""
    result = Unpacked()
    for path in find_logs(logs or folder):
        try:
            result.logs.append(log := read_log(path))
        except InputError as error:
            result.notes.append(str(error))
        else:
            result.notes += [f"{path}: {damage}" for damage in log.damage]

    sheet = PulledManifest(folder / MANIFEST)
    whole = [log for log in result.logs if not log.results_only]
    if brief := len(result.logs) - len(whole):
        result.notes.append(
            f"{brief} tests hold results only, as the belt was short of room: `report` reads "
            "them, but they have no recordings for the manifest"
        )
    for log in whole:
        _list_reaches(log, sheet, result)
    # The manifest goes first, or an interruption would look like rows taken out.
    sheet.save()
    for log in whole:
        _write_recordings(folder, log)
    result.rows = len(sheet)
    result.manifest = sheet.path if sheet.path.exists() else None
    return result


def _list_reaches(log: BeltLog, sheet: PulledManifest, result: Unpacked) -> None:
    taken_out = 0
    for reach in (reach for reach in log.reaches if not reach.practice):
        row, name = _row(log, reach), _file(log, reach)
        # The first release left the belt out, so that two belts' athletes could pass for one.
        sheet.correct(name, "subject", log.athlete_name or f"Athlete {log.athlete}", log.subject)
        if reach.void:
            if not sheet.withdraw(row):
                result.notes.append(
                    f"{sheet.path}: {name} was voided after you edited its row; delete the row"
                )
        elif sheet.has(name):
            sheet.fill(name, {column: row[column] for column in _LATE})
        elif not sheet.is_new and (sheet.path.parent / name).exists():
            taken_out += 1
        else:
            sheet.add(row)
            result.added += 1
    if taken_out:
        result.notes.append(
            f"{sheet.path}: {taken_out} rows of {log.name} were taken out, and stay out; "
            "to get a row back, delete its recording and pull again"
        )


def _write_recordings(folder: Path, log: BeltLog) -> None:
    for reach in log.recorded:
        if not (path := folder / _file(log, reach)).exists():
            write_recording(path, reach.frames)
    if log.standing is not None and log.recorded:
        write_recording(folder / _standing(log), log.standing)


def _file(log: BeltLog, reach: Reach) -> str:
    # A direction is any label that a user's manifest held.
    label = re.sub(r"[^a-z0-9]+", "-", f"{reach.stance} {reach.direction}".lower())[:60]
    return f"recordings/{log.name}/{reach.index:02d}-{label.strip('-')}-{reach.trial}.csv"


def _standing(log: BeltLog) -> str:
    return f"recordings/{log.name}/standing.csv"


def _nrd(score: int | None) -> str | None:
    return None if score is None else f"{score / 100:.2f}"


def _row(log: BeltLog, reach: Reach) -> Row:
    final = reach.final
    # Until the test is finished the tester can key in another tape, and a cell is filled once.
    calibration = log.calibration if log.finished else {}
    scored, taped = calibration.get(reach.direction, (None, None))
    return {
        "file": _file(log, reach),
        "subject": log.subject,
        "stance": reach.stance,
        "direction": reach.direction,
        "trial": reach.trial,
        "reach_cm": reach.tape_cm if log.finished else None,
        "leg_length_cm": log.leg_length_cm,
        "session": log.name,
        "standing": None if log.standing is None else _standing(log),
        "synthetic": "yes" if log.simulated else None,
        "belt_nrd": _nrd(final.value) if final else None,
        "belt_low": _nrd(final.low) if final else None,
        "belt_high": _nrd(final.high) if final else None,
        "belt_flags": " ".join(flags.names(final.flags)) if final else None,
        "belt_model": log.model if final else None,
        "true_samples": reach.count if reach.count > len(reach.frames) else None,
        "calibration_belt_nrd": _nrd(scored),
        "calibration_tape_nrd": _nrd(taped),
        "manifest_version": 1,
    }
