"""Turns belt logs into a dataset: recordings, and a manifest that awaits the taped reaches."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ..common.errors import InputError
from ..common.wording import counted
from ..firmware_py.scoring import flags
from ..recordings.belt_log import BeltLog, Reach, find_logs, read_log
from ..recordings.score_sheet import Place
from ..recordings.write import write_recording
from .details import Details, read_details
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

    manifest = PulledManifest(folder / MANIFEST)
    whole = [log for log in result.logs if not log.results_only]
    if brief := len(result.logs) - len(whole):
        result.notes.append(
            f"the belt was short of room, and kept results only for {counted(brief, 'test')}: "
            "`report` reads those, but there are no recordings for the manifest"
        )
    details = read_details(folder)
    for log in whole:
        _list_reaches(log, details.get(log.name, Details()), manifest, result)
    # The manifest goes first, or an interruption would look like rows taken out.
    manifest.save()
    for log in whole:
        _write_recordings(folder, log)
    result.rows = len(manifest)
    result.manifest = manifest.path if manifest.path.exists() else None
    return result


def _list_reaches(
    log: BeltLog, details: Details, manifest: PulledManifest, result: Unpacked
) -> None:
    """Add a test's new rows, fill in its late cells, and withdraw its voided reaches."""
    taken_out = 0
    for reach in (reach for reach in log.reaches if not reach.practice):
        row, name = manifest_row(log, reach, details), recording_name(log, reach)
        manifest.correct(name, "subject", subject_without_belt(log), str(row["subject"]))
        if reach.void or details.tapes_cm.get(place_of(reach), 0) is None:
            if not manifest.withdraw(row):
                result.notes.append(
                    f"{manifest.path}: {name} was voided after you edited its row; delete the row"
                )
        elif manifest.has(name):
            manifest.fill(name, {column: row[column] for column in _LATE})
        elif not manifest.is_new and (manifest.path.parent / name).exists():
            taken_out += 1
        else:
            manifest.add(row)
            result.added += 1
    if taken_out:
        result.notes.append(
            f"{manifest.path}: what was taken out of {log.name} stays out "
            f"({counted(taken_out, 'row')}); "
            "to get a row back, delete its recording and pull again"
        )


def _write_recordings(folder: Path, log: BeltLog) -> None:
    for reach in log.recorded:
        if not (path := folder / recording_name(log, reach)).exists():
            write_recording(path, reach.frames)
    if log.standing is not None and log.recorded:
        write_recording(folder / _standing(log), log.standing)


def subject_without_belt(log: BeltLog) -> str:
    """The subject that the first release wrote, by which two belts' athletes pass for one."""
    return log.athlete_name or f"Athlete {log.athlete}"


def place_of(reach: Reach) -> Place:
    return reach.stance, reach.direction, reach.trial


def recording_name(log: BeltLog, reach: Reach) -> str:
    # A direction is any label that a user's manifest held.
    label = re.sub(r"[^a-z0-9]+", "-", f"{reach.stance} {reach.direction}".lower())[:60]
    return f"recordings/{log.name}/{reach.index:02d}-{label.strip('-')}-{reach.trial}.csv"


def _standing(log: BeltLog) -> str:
    return f"recordings/{log.name}/standing.csv"


def _nrd(score: int | None) -> str | None:
    return None if score is None else f"{score / 100:.2f}"


def manifest_row(log: BeltLog, reach: Reach, details: Details) -> Row:
    final = reach.final
    # The sheet's tape is that of the repeat, where a reach was voided on the belt.
    from_sheet = {} if reach.void else details.tapes_cm
    # Until the test is finished the tester can key in another tape, and a cell is filled once.
    calibration = log.calibration if log.finished else {}
    scored, taped = calibration.get(reach.direction, (None, None))
    return {
        "file": recording_name(log, reach),
        "subject": details.subject or log.subject,
        "stance": reach.stance,
        "direction": reach.direction,
        "trial": reach.trial,
        "reach_cm": from_sheet.get(place_of(reach), reach.tape_cm if log.finished else None),
        "leg_length_cm": details.leg_length_cm.get(reach.stance, log.leg_length_cm),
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
