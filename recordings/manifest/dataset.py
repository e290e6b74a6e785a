"""Excursions from a manifest or from one file."""

from dataclasses import replace
from pathlib import Path

from ...common.errors import InputError
from ...common.progress import Progress, silent
from ...firmware_py.frame import MAX_SAMPLES, RATE_HZ
from ..excursion import Dataset, Excursion
from ..formats.exports import Folders
from ..options import DEFAULTS, ReadOptions
from ..signals.aligned import EVERY_ROW, Aligned, align
from ..signals.recording import check_options, read_recording
from ..signals.scales import UnsettledGyro
from .cells import find_manifest, has_manifest_header, read_manifest
from .entries import Entry, RowReader
from .lengths import unit_doubts
from .messages import bad_rows, folded_notes
from .paths import slashed
from .repeats import check_repeats

# A hand-typed end_s may round up past the last sample.
END_SLACK_S = 0.1
TOO_LONG = (
    f"is longer than {MAX_SAMPLES} samples, so only its last {MAX_SAMPLES / RATE_HZ:.1f} s "
    "are scored; start_s and end_s cut a reach out of a longer file"
)

# A file, how it is read, and whether a belt wrote it.
Job = tuple[Path, ReadOptions, bool]


def is_dataset(path: Path) -> bool:
    """Whether a path is a manifest, or a folder with one, rather than a recording."""
    if path.is_dir():
        return find_manifest(path) is not None
    return path.stem.lower() == "manifest" or has_manifest_header(path)


def load_excursion(
    path: Path,
    options: ReadOptions = DEFAULTS,
    notes: list[str] | None = None,
    *,
    for_scoring: bool = True,
) -> Excursion:
    """One whole recording on the belt's grid. What was inferred is added to `notes`.

    A long gap, or a y axis that is not up, is refused `for_scoring` and otherwise only noted.
    """
    aligned = align(read_recording(Path(path), options), options.axes)
    mounting = aligned.mounting_fault() if for_scoring else aligned.whole_mounting_fault()
    for fault in filter(None, (mounting, aligned.hole_fault(0, float("inf")))):
        if for_scoring:
            raise InputError(f"{aligned.name}: {fault}")
        aligned.notes.append(fault)
    if notes is not None:
        notes += [f"{aligned.name}: {note}" for note in aligned.notes]
    return Excursion(str(path), aligned.frames, has_gyro=aligned.has_gyro)


def load_dataset(
    path: Path,
    options: ReadOptions = DEFAULTS,
    *,
    need_target: bool = False,
    file_column: str = "file",
    sensor_column: str = "sensor",
    progress: Progress = silent,
) -> Dataset:
    """Every excursion of a manifest, in its order. One InputError lists all the bad rows.

    Other columns than `file` and `sensor` name a second sensor, which may be mounted any way.
    """
    path = Path(path)
    manifest = find_manifest(path) if path.is_dir() else path
    if manifest is None:
        raise InputError(f"{path}: holds no manifest.csv or manifest.xlsx; write one")
    # A bad flag is one fault, not one in every row.
    check_options(options)
    notes: list[str] = []
    table = read_manifest(manifest, notes, need_target)
    reader = RowReader(table, options, need_target, file_column, sensor_column)
    entries = [reader.entry(row) for row in table.rows]
    notes += [f"{manifest}: {note}" for note in dict.fromkeys(reader.notes)]
    notes += [f"{manifest}: {note}" for note in unit_doubts(entries, table.plain_reach)]
    if need_target:
        entries = _taped(entries, manifest, notes)

    loader = _Loader(file_column, upright=(file_column, sensor_column) == ("file", "sensor"))
    loader.load(entries, progress)
    frames = {e: loader.excursions[e].frames for e in entries if e in loader.excursions}
    repeats = check_repeats(entries, frames, need_target)
    if faults := [(entry.number, fault) for entry in entries for fault in entry.faults]:
        raise bad_rows(str(manifest), faults)
    notes += folded_notes(loader.notes + [(f"{manifest}, {row}", note) for row, note in repeats])
    excursions = [loader.excursions[entry] for entry in entries]
    return Dataset(manifest, excursions, any(entry.synthetic for entry in entries), notes)


def _taped(entries: list[Entry], manifest: Path, notes: list[str]) -> list[Entry]:
    untaped = [entry for entry in entries if entry.untaped]
    if untaped == entries:
        raise InputError(
            f"{manifest}: reach_cm is empty in every row; type the tapes in, "
            "or give a score sheet to `reachbelt report --sheet`"
        )
    if untaped:
        notes.append(
            f"{manifest}: {len(untaped)} of {len(entries)} reaches have no tape and are left out; "
            f"the first is in row {untaped[0].number}"
        )
    return [entry for entry in entries if not entry.untaped]


class _Loader:
    """Reads each file once, however many rows cut from it, and holds one file at a time."""

    def __init__(self, file_column: str, upright: bool) -> None:
        self.file_column, self.upright = file_column, upright
        self.excursions: dict[Entry, Excursion] = {}
        self.notes: list[tuple[str, str]] = []
        self._folders = Folders()
        self._gyro_units: dict[tuple[str, ...], set[str]] = {}

    def load(self, entries: list[Entry], progress: Progress) -> None:
        reaches: dict[Job, list[Entry]] = {}
        standing: dict[Job, list[Entry]] = {}
        for entry in entries:
            for path, jobs in ((entry.path, reaches), (entry.standing, standing)):
                if path:
                    jobs.setdefault((path, entry.options, entry.from_belt), []).append(entry)
        done, total = 0, len(reaches) + len(standing)
        for jobs, use in ((reaches, self._cut), (standing, self._stand)):
            waiting = list(jobs)
            # A file that moves too little to show its gyroscope's unit waits for the others.
            for last_try in (False, True):
                waiting, todo = [], waiting
                for job in todo:
                    progress("Reading recordings", done, total)
                    try:
                        use(self._align(*job), jobs[job])
                    except InputError as error:
                        if isinstance(error, UnsettledGyro) and not last_try:
                            waiting.append(job)
                            continue
                        for entry in jobs[job]:
                            entry.faults.append(str(error))
                    done += 1

    def _align(self, path: Path, options: ReadOptions, belt: bool) -> Aligned:
        try:
            recording = read_recording(
                path, options, folders=self._folders, magnetometer=True, belt=belt
            )
        except UnsettledGyro as error:
            units = self._gyro_units.get(error.titles, set())
            if len(units) != 1:
                raise
            (unit,) = units
            aligned = self._align(
                path, replace(options, units=f"{options.units or ''} {unit}"), belt
            )
            self.notes.append(
                (aligned.name, f"angular rate taken as {unit}, as in the other files")
            )
            return aligned
        if recording.gyro and recording.gyro.unit and recording.gyro_inferred:
            self._gyro_units.setdefault(recording.titles, set()).add(recording.gyro.unit.name)
        aligned = align(recording, options.axes)
        self.notes += [(aligned.name, note) for note in aligned.notes]
        return aligned

    def _cut(self, aligned: Aligned, entries: list[Entry]) -> None:
        length_s = len(aligned.frames) / RATE_HZ
        for entry in entries:
            start_s, end_s = entry.start_s or 0, entry.end_s or length_s
            rows = slice(round(start_s * RATE_HZ), round(min(end_s, length_s) * RATE_HZ))
            if end_s > length_s + END_SLACK_S or rows.stop - rows.start < 2:
                entry.faults.append(
                    f"{aligned.name} lasts {length_s:.2f} s, so nothing or too little lies between "
                    "start_s and end_s; give seconds from its first sample"
                )
                continue
            fault = self._mounting_fault(aligned, entry, rows) or aligned.hole_fault(start_s, end_s)
            if fault:
                entry.faults.append(f"{aligned.name}: {fault}")
                continue
            if rows.stop - rows.start > MAX_SAMPLES:
                self.notes.append((f"row {entry.number}", TOO_LONG))
            if aligned.clock_start_s and (entry.start_s or entry.end_s):
                note = (
                    f"its clock starts at {aligned.clock_start_s:.2f} s, but start_s counts from 0"
                )
                self.notes.append((aligned.name, note))
            columns, field = entry.columns, aligned.magnetometer
            self.excursions[entry] = Excursion(
                slashed(columns[self.file_column]),
                aligned.frames[rows].copy(),
                columns["subject"],
                columns.get("direction", ""),
                entry.nrd,
                entry.leg_length_cm,
                columns.get("session", ""),
                columns.get("stance", ""),
                columns.get("trial", ""),
                aligned.has_gyro,
                columns=columns,
                magnetometer=None if field is None else field[rows].copy(),
            )

    def _mounting_fault(self, aligned: Aligned, entry: Entry, rows: slice) -> str:
        return aligned.mounting_fault(rows) if self.upright and not entry.from_belt else ""

    def _stand(self, aligned: Aligned, entries: list[Entry]) -> None:
        for entry in entries:
            if fault := self._mounting_fault(aligned, entry, EVERY_ROW):
                entry.faults.append(f"{aligned.name}: {fault}")
            elif entry in self.excursions:
                self.excursions[entry] = replace(self.excursions[entry], standing=aligned.frames)
