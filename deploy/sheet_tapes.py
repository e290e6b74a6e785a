"""Takes a filled-in score sheet into a pulled folder: into its details, and into its manifest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from ..common.errors import InputError
from ..recordings.belt_log import BeltLog
from ..recordings.formats.text import plain, quoted
from ..recordings.manifest.messages import bad_rows
from ..recordings.score_sheet import SheetRow, heading_of, read_score_sheet
from .details import Details, write_details
from .paperwork import SAME_CM, Paperwork, PulledFolder, paperwork
from .pulled_manifest import PulledManifest
from .unpack import first_subject, manifest_row, place_of, recording_name

# A belt keeps no more of a name.
_NAME_LENGTH = 40


@dataclass(frozen=True, eq=False)
class _Test:
    log: BeltLog
    folder: PulledFolder
    known: Paperwork


@dataclass(frozen=True)
class Taken:
    """`tests` are the names of those that the sheet had a row for."""

    tests: list[str]
    tapes: int
    notes: list[str]


def take_sheet(
    path: Path, logs: Sequence[tuple[BeltLog, PulledFolder]], tested: date | None = None
) -> Taken:
    """Nothing is written unless every row can be used. `tested` is for rows without a date."""
    notes: list[str] = []
    rows = [replace(row, tested=row.tested or tested) for row in read_score_sheet(path, notes)]
    if not rows:
        raise InputError(f"{path}: holds no tapes; type them in, and save it")
    folders = list(dict.fromkeys(folder for _, folder in logs))
    if faults := [fault for folder in folders for fault in folder.faults]:
        raise InputError(faults[0])
    tests = [_Test(log, folder, folder.paperwork(log)) for log, folder in logs if log.recorded]
    matched = _match(path, rows, tests, notes)
    for folder in folders:
        manifest = _editable(folder, notes)
        own = {test: row for test, row in matched.items() if test.folder is folder}
        for test, row in own.items():
            before = folder.details.get(test.log.name, Details())
            folder.details[test.log.name] = after = _updated(before, row, test.log, rows)
            if manifest is not None:
                changes = _rewrite(manifest, test, before, after)
                notes += [f"{path}: row {row.row}: {line}" for line in changes]
        # The manifest goes first, as the details tell which of its cells came from an older sheet.
        if manifest is not None:
            manifest.save()
        if own:
            write_details(folder.path, folder.details)
    count = sum(cm is not None for row in matched.values() for cm in row.tapes_cm.values())
    return Taken([test.log.name for test in matched], count, notes)


def _match(
    path: Path, rows: list[SheetRow], tests: list[_Test], notes: list[str]
) -> dict[_Test, SheetRow]:
    matched: dict[_Test, SheetRow] = {}
    faults = []
    for row in rows:
        try:
            test = _test_of(row, tests)
            if test in matched:
                raise InputError(
                    f"row {matched[test].row} is for the same test; delete one of them, or give "
                    "each its test's number in a Test column"
                )
        except InputError as error:
            faults.append((row.row, str(error)))
            continue
        if test:
            matched[test] = row
        else:
            notes.append(f"{path}: row {row.row}: {_why_unused(row, tests)}")
    if faults:
        raise bad_rows(str(path), faults)
    if not matched:
        raise InputError(f"{path}: no row can be used, for instance: {_why_unused(rows[0], tests)}")
    return matched


def _why_unused(row: SheetRow, tests: list[_Test]) -> str:
    if other := next((test for test in tests if test.log.athlete == row.number), None):
        return (
            f"{row.who} was left out, as number {row.number} on the belt is "
            f"{quoted(other.known.subject)}; correct the name or the number"
        )
    return f"{row.who} was left out, having no test here; pull it, and give the sheet again"


def _is_of(row: SheetRow, test: _Test) -> bool:
    """By name where both have one, since a number means something in one roster only."""

    def folded(name: str) -> str:
        return " ".join(plain(name[:_NAME_LENGTH]).casefold().split())

    log = test.log
    names = (log.athlete_name, log.subject, test.known.subject, first_subject(log))
    if row.name and folded(row.name) in map(folded, names):
        ambiguous = log.header.get("namesake") or not log.athlete_name
        return not ambiguous or row.number in (None, log.athlete)
    if row.name and log.athlete_name:
        return False
    return row.number == log.athlete or not (row.name or row.number)


def _test_of(row: SheetRow, tests: list[_Test]) -> _Test | None:
    """Never a guess between two tests, and never one day's tapes over another's."""
    own = [test for test in tests if _is_of(row, test)]
    if not own:
        return None
    names = " or ".join(test.log.name for test in own[-3:])
    if row.test:
        found = [t for t in own if row.test in (t.log.name.lower(), str(t.log.number))]
        if len(found) != 1:
            raise InputError(f"Test {quoted(row.test)} is not one test of {row.who}; write {names}")
        return found[0]
    half = len(row.tapes_cm) / 2
    # Mostly the same tapes mean the same sheet, corrected or completed.
    found = [test for test in own if _agrees(row, test.known)]
    found = found or [t for t in own if len(row.tapes_cm.keys() & t.known.tapes_cm.keys()) < half]
    if not found:
        raise InputError(
            f"{row.who} already has other tapes; pull the new test first, or write {names} in a "
            "Test column to replace its tapes"
        )
    found = [test for test in found if test.log.complete] or found
    if day := row.tested:
        found = [test for test in found if test.known.tested == day] or found
        pulls = [pulled for test in found if (pulled := test.known.pulled) and pulled >= day]
        if pulls and all(test.known.pulled for test in found):
            found = [test for test in found if test.known.pulled == min(pulls)]
    if len(found) > 1:
        names = " or ".join(test.log.name for test in found[-3:])
        raise InputError(f"{row.who} has {len(found)} tests; write {names} in a Test column")
    return found[0]


def _agrees(row: SheetRow, known: Paperwork) -> bool:
    shared = row.tapes_cm.keys() & known.tapes_cm.keys()
    same = sum(_same(row.tapes_cm[place], known.tapes_cm[place]) for place in shared)
    return same > len(shared) / 2


def _same(first: float | None, second: float | None) -> bool:
    return abs((first or 0) - (second or 0)) <= SAME_CM


def _updated(before: Details, row: SheetRow, log: BeltLog, rows: list[SheetRow]) -> Details:
    """A cell that is now blank takes back what an earlier sheet had there."""
    subject = before.subject
    if row.name and row.name not in (log.subject, first_subject(log)) and not log.athlete_name:
        numbers = {one.number for one in rows if one.name.casefold() == row.name.casefold()}
        subject = f"{row.name} (no. {log.athlete})" if len(numbers) > 1 else row.name
    kept = {place: cm for place, cm in before.tapes_cm.items() if place not in row.blank}
    legs = before.leg_length_cm | row.leg_length_cm
    return Details(before.pulled, row.tested or before.tested, subject, legs, kept | row.tapes_cm)


def _editable(folder: PulledFolder, notes: list[str]) -> PulledManifest | None:
    if folder.manifest and folder.manifest.suffix.lower().startswith(".xls"):
        notes.append(
            f"{folder.manifest}: is a workbook, so the sheet's tapes were not written into it; "
            "to train on them, save it as manifest.csv and give the sheet again"
        )
        return None
    return PulledManifest(folder.manifest) if folder.manifest else None


def _rewrite(manifest: PulledManifest, test: _Test, before: Details, after: Details) -> list[str]:
    """Bring a test's rows up to the sheet, but for cells typed by hand. Says what disagrees."""
    log, lines = test.log, []
    old, new = paperwork(log, before), paperwork(log, after)
    for reach in () if log.results_only else log.recorded:
        place, name = place_of(reach), recording_name(log, reach)
        entry, tape_cm = test.folder.entry(log, reach), new.tapes_cm.get(place)
        if reach.tape_cm and not _same(reach.tape_cm, tape_cm):
            lines.append(f"{heading_of(place)} replaces the {reach.tape_cm:g} keyed in on the belt")
        is_void = place in after.tapes_cm and tape_cm is None
        if entry is None:
            if place in before.tapes_cm and before.tapes_cm[place] is None and not is_void:
                manifest.add(manifest_row(log, reach, after))
            continue
        for subject in (first_subject(log), old.subject):
            manifest.correct(name, "subject", subject, new.subject)
        for column, typed, was, now in (
            ("reach_cm", entry.reach_cm, old.tapes_cm.get(place), tape_cm),
            (
                *("leg_length_cm", entry.leg_length_cm),
                *(old.leg_length_cm.get(reach.stance), new.leg_length_cm.get(reach.stance)),
            ),
        ):
            if typed is None or (_same(typed, was) and not _same(typed, now)):
                manifest.put(name, column, now)
            elif now is not None and not _same(typed, now) and not _same(was, now):
                what = heading_of(place) if column == "reach_cm" else "the leg length"
                lines.append(
                    f"{what} is {now:g}, but the {typed:g} typed into the manifest counts; "
                    "clear it there to use the sheet's"
                )
        if is_void and not manifest.withdraw(manifest_row(log, reach, after)):
            lines.append(f"{heading_of(place)} is void; delete row {entry.number} of the manifest")
    return list(dict.fromkeys(lines))
