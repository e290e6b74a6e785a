"""Takes a filled-in score sheet into a pulled folder: into its details, and into its manifest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from ..common.errors import InputError
from ..recordings.belt_log import BeltLog
from ..recordings.score_sheet import PLACES, SheetRow, heading_of, read_score_sheet
from .details import Details, write_details
from .paper_tests import is_on_paper, next_name, paper_log
from .paperwork import SAME_CM, PulledFolder, paperwork
from .pulled_manifest import PulledManifest
from .sheet_matching import KEYED_CM, Test, folded, has_namesake, match
from .unpack import manifest_row, place_of, recording_name, subject_without_belt


@dataclass(frozen=True)
class Taken:
    """`tests` are the names of those that the sheet had a row for."""

    tests: list[str]
    tapes: int
    notes: list[str]


def take_sheet(
    path: Path,
    logs: Sequence[tuple[BeltLog, PulledFolder]],
    home: PulledFolder | None,
    tested: date | None = None,
) -> Taken:
    """Store a sheet's tapes with their tests. Nothing is written unless every row can be used.

    `tested` is for rows without a date.
    Rows that no belt recorded become tests on paper in `home`, or are left out if it is None.
    """
    notes: list[str] = []
    rows = [replace(row, tested=row.tested or tested) for row in read_score_sheet(path, notes)]
    if not rows:
        raise InputError(f"{path}: holds no tapes; type them in, and save it")
    folders = list(dict.fromkeys(filter(None, [*(folder for _, folder in logs), home])))
    if faults := [fault for folder in folders for fault in folder.faults]:
        raise InputError(faults[0])
    tests = [
        Test(log, folder, folder.paperwork(log))
        for log, folder in logs
        if log.recorded or is_on_paper(log)
    ]
    found = match(str(path), rows, tests)
    notes += found.notes
    matched = found.rows
    if home:
        matched |= {_new_on_paper(home, row, own): row for row, own in found.on_paper}
    if found.on_paper:
        outcome = "their tapes alone are reported" if home else "they were left out"
        notes.append(
            f"{path}: no belt's test fits {', '.join(row.who for row, _ in found.on_paper)}, so "
            f"{outcome}; if a belt recorded them, pull it and give the sheet again"
        )
    details = {test: Details(test.known.pulled) for test in found.replaced}
    for test, row in matched.items():
        details[test] = _updated(test.details, row, _subject(test, row, rows, tests))
    for folder in dict.fromkeys(test.folder for test in details):
        own = {test: after for test, after in details.items() if test.folder is folder}
        for test, line in _store(folder, own, notes):
            notes.append(f"{path}: row {matched[test].row}: {line}" if test in matched else line)
    count = sum(cm is not None for row in matched.values() for cm in row.tapes_cm.values())
    return Taken([test.log.name for test in matched], count, notes)


def _store(
    folder: PulledFolder, details: dict[Test, Details], notes: list[str]
) -> list[tuple[Test, str]]:
    """Write these tests' new details into their folder. Says where its manifest disagrees."""
    manifest, lines = _editable(folder, notes), []
    for test, after in details.items():
        if manifest is not None:
            lines += [(test, line) for line in _rewrite(manifest, test, after)]
        folder.details[test.log.name] = after
        if is_on_paper(test.log) and not after.tapes_cm:
            del folder.details[test.log.name]
    # The manifest goes first, as the details tell which of its cells came from an older sheet.
    if manifest is not None:
        manifest.save()
    write_details(folder.path, folder.details)
    return lines


def _new_on_paper(home: PulledFolder, row: SheetRow, own: list[Test]) -> Test:
    """A new test on paper. `own` give what the row leaves unsaid, if they are one person's."""
    details = Details(pulled=date.today(), athlete=row.number or 0)
    details.subject = f"Athlete {row.number}" if row.number else f"Row {row.row}"
    if len({test.known.subject for test in own}) == 1 and (own[-1].name or not row.name):
        details.subject, details.athlete = own[-1].known.subject, row.number or own[-1].log.athlete
        details.leg_length_cm = own[-1].known.leg_length_cm
    home.details[name := next_name(home.details)] = details
    log = paper_log(home.path, name, details)
    return Test(log, home, home.paperwork(log))


def _subject(test: Test, row: SheetRow, rows: list[SheetRow], tests: list[Test]) -> str:
    """The sheet's name for a test that no roster named, spelt as it is elsewhere. Or nothing."""
    log, name = test.log, folded(row.name)
    if log.athlete_name or name in ("", *map(folded, (log.subject, subject_without_belt(log)))):
        return ""
    others = [one for one in tests if one is not test and folded(one.name) == name]
    spelt = others[0].name if others else row.name
    is_shared = has_namesake(row, rows) or any(one.known.subject != one.name for one in others)
    return f"{spelt} (no. {log.athlete})" if is_shared else spelt


def _same(first: float | None, second: float | None) -> bool:
    return abs((first or 0) - (second or 0)) <= SAME_CM


def _updated(before: Details, row: SheetRow, subject: str) -> Details:
    """The details with a row's cells. A blank one takes back what an earlier sheet had there."""
    tapes = {p: cm for p, cm in before.tapes_cm.items() if p not in row.blank} | row.tapes_cm
    return replace(
        before,
        tested=row.tested or before.tested,
        subject=subject or before.subject,
        leg_length_cm=before.leg_length_cm | row.leg_length_cm,
        tapes_cm={place: tapes[place] for place in PLACES if place in tapes},
    )


def _editable(folder: PulledFolder, notes: list[str]) -> PulledManifest | None:
    if folder.manifest and folder.manifest.suffix.lower().startswith(".xls"):
        notes.append(
            f"{folder.manifest}: is a workbook, so the sheet's tapes were not written into it; "
            "to train on them, save it as manifest.csv and give the sheet again"
        )
        return None
    return PulledManifest(folder.manifest) if folder.manifest else None


def _rewrite(manifest: PulledManifest, test: Test, after: Details) -> list[str]:
    """Bring a test's rows up to the sheet, but for cells typed by hand. Says what disagrees."""
    log, before, lines = test.log, test.details, []
    old, new = paperwork(log, before), paperwork(log, after)
    for reach in () if log.results_only else log.recorded:
        place, name = place_of(reach), recording_name(log, reach)
        entry, tape_cm = test.folder.entry(log, reach), new.tapes_cm.get(place)
        if reach.tape_cm and abs(reach.tape_cm - (tape_cm or 0)) > KEYED_CM:
            lines.append(f"{heading_of(place)} replaces the {reach.tape_cm:g} keyed in on the belt")
        is_void = place in after.tapes_cm and tape_cm is None
        if entry is None:
            if place in before.tapes_cm and before.tapes_cm[place] is None and not is_void:
                manifest.add(manifest_row(log, reach, after))
            continue
        for subject in (subject_without_belt(log), old.subject):
            manifest.correct(name, "subject", subject, new.subject)
        old_leg_cm, leg_cm = (known.leg_length_cm.get(reach.stance) for known in (old, new))
        for column, typed, was, now in (
            ("reach_cm", entry.reach_cm, old.tapes_cm.get(place), tape_cm),
            ("leg_length_cm", entry.leg_length_cm, old_leg_cm, leg_cm),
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
