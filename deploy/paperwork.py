"""What people added to a belt's logs: tapes, leg lengths, names and dates.

A cell of the manifest outranks the score sheet, which outranks what was keyed in on the belt.
"""

import datetime
from dataclasses import dataclass, field
from pathlib import Path

from ..common.errors import InputError
from ..firmware_py.belt.protocol import STANCES
from ..recordings.belt_log import BeltLog, Reach
from ..recordings.dates import parse_date
from ..recordings.manifest.cells import find_manifest, read_manifest
from ..recordings.manifest.entries import Entry, RowReader
from ..recordings.manifest.messages import bad_rows
from ..recordings.options import DEFAULTS
from ..recordings.score_sheet import Place
from .details import DETAILS, Details, read_details
from .pulled_manifest import file_key, is_file_name
from .unpack import MANIFEST, place_of, recording_name, subject_without_belt

# Two lengths within this are one, written in two units.
SAME_CM = 0.02


@dataclass
class Paperwork:
    """What is known of one test. A tape of None is a reach that the score sheet voided."""

    subject: str
    pulled: datetime.date | None = None
    tested: datetime.date | None = None
    leg_length_cm: dict[str, float] = field(default_factory=dict)
    tapes_cm: dict[Place, float | None] = field(default_factory=dict)

    @property
    def date(self) -> datetime.date | None:
        return self.tested or self.pulled


def keyed_tapes(log: BeltLog) -> dict[Place, float]:
    """The tapes that were keyed in on the belt."""
    return {place_of(reach): reach.tape_cm for reach in log.recorded if reach.tape_cm}


def paperwork(log: BeltLog, details: Details | None = None) -> Paperwork:
    """A test's paperwork from its log and its details, without what the manifest says."""
    details = details or Details()
    legs = dict.fromkeys(STANCES, log.leg_length_cm) if log.leg_length_cm else {}
    return Paperwork(
        details.subject or log.subject,
        details.pulled,
        details.tested,
        legs | details.leg_length_cm,
        keyed_tapes(log) | details.tapes_cm,
    )


def folder_of(log: Path, top: Path) -> Path:
    """The folder that a log was pulled into, or else `top`, in which it was found."""
    top = top if top.is_dir() else top.parent
    above = [folder for folder in log.absolute().parents if folder.is_relative_to(top.absolute())]
    above += [top.absolute().parent] if top.absolute().name == "logs" else []
    marks = (DETAILS, MANIFEST, "manifest.xlsx")
    found = next((one for one in above if any((one / name).exists() for name in marks)), None)
    return top if found in (None, top.absolute()) else Path(str(found))


class PulledFolder:
    """A folder's details and manifest, read once.

    `faults` has a message for each file of which some or all could not be used.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.details: dict[str, Details] = {}
        self.manifest: Path | None = None
        self.faults: list[str] = []
        self.notes: list[str] = []
        self._entries: dict[str, Entry] = {}
        for read in (self._read_details, self._read_manifest):
            try:
                read()
            except InputError as error:
                self.faults.append(str(error))

    @property
    def rows_without_target(self) -> int:
        return sum(one.nrd is None for name, one in self._entries.items() if is_file_name(name))

    def entry(self, log: BeltLog, reach: Reach) -> Entry | None:
        """The manifest's row of a reach."""
        return self._entries.get(recording_name(log, reach))

    def paperwork(self, log: BeltLog) -> Paperwork:
        found = paperwork(log, self.details.get(log.name))
        rows = [(r, entry) for r in log.recorded if (entry := self.entry(log, r))]
        for stance in STANCES:
            self._take_leg_length(found, stance, [e for r, e in rows if r.stance == stance])
        if len(found.leg_length_cm) == 1:
            found.leg_length_cm = dict.fromkeys(STANCES, *found.leg_length_cm.values())
        for reach, entry in rows:
            self._take_tape(found, reach, entry)
        if moved := next((entry for reach, entry in rows if _is_relabelled(reach, entry)), None):
            self.notes.append(
                f"{self.manifest}: row {moved.number}: its stance or direction was changed, "
                "but the report keeps those that the belt asked for"
            )
        names = {entry.columns["subject"] for _, entry in rows} - {"", subject_without_belt(log)}
        if len(names) == 1:
            found.subject = names.pop()
        if dated := next((entry for _, entry in rows if entry.columns.get("date")), None):
            try:
                found.tested = parse_date(dated.columns["date"], "date")
            except InputError as error:
                self.notes.append(f"{self.manifest}: row {dated.number}: {error}")
        return found

    def _take_leg_length(self, found: Paperwork, stance: str, entries: list[Entry]) -> None:
        """A length that was corrected in one row outranks the rows that still have the old one."""
        old_cm = found.leg_length_cm.get(stance, 0)
        new = [(e, cm) for e in entries if (cm := e.leg_length_cm) and abs(cm - old_cm) > SAME_CM]
        if not new:
            return
        found.leg_length_cm[stance] = first_cm = new[0][1]
        if other := next((entry for entry, cm in new if abs(cm - first_cm) > SAME_CM), None):
            self.notes.append(
                f"{self.manifest}: row {other.number}: its leg length differs from that of row "
                f"{new[0][0].number}, which the report uses for the whole test"
            )

    def _take_tape(self, found: Paperwork, reach: Reach, entry: Entry) -> None:
        leg_cm = found.leg_length_cm.get(reach.stance)
        if entry.faults:
            # What the row was meant to correct must not stand in for it.
            found.tapes_cm.pop(place_of(reach), None)
        elif entry.reach_cm:
            found.tapes_cm[place_of(reach)] = entry.reach_cm
        elif entry.nrd and leg_cm:
            found.tapes_cm[place_of(reach)] = entry.nrd * leg_cm / 100

    def _read_details(self) -> None:
        self.details = read_details(self.path)

    def _read_manifest(self) -> None:
        self.manifest = find_manifest(self.path)
        if self.manifest is None:
            return
        manifest = read_manifest(self.manifest, notes := list[str]())
        self.notes += notes
        reader = RowReader(manifest, DEFAULTS, False, "file", "sensor")
        for row in manifest.rows:
            self._entries[file_key(row.cells["file"])] = reader.entry(row, need_files=False)
        entries = [entry for name, entry in self._entries.items() if name.startswith("recordings/")]
        if faults := [(entry.number, fault) for entry in entries for fault in entry.faults]:
            raise bad_rows(str(self.manifest), faults)


def _is_relabelled(reach: Reach, entry: Entry) -> bool:
    asked = {"stance": reach.stance, "direction": reach.direction}
    return any(entry.columns.get(key, "").lower() not in ("", asked[key].lower()) for key in asked)
