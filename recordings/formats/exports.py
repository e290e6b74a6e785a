"""The tables that make up one export: a file and its partners, a folder, a zip or a workbook."""

import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from ...common.errors import InputError
from . import limits
from .header import read_header
from .known import FORMATS
from .layout import Headed
from .names import file_name, words
from .tables import SPLIT_IT, START_BYTES, Source, Table, TextTable, file_source
from .workbook import ZIP_MARKS, is_workbook, sheets

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xls", ".xlsx", ".xlsm")
ONE_RECORDING = "give one recording, or list them in a manifest"
FOLDER_DEPTH = 2
PLATFORM_FILES = {known.platform_file.lower() for known in FORMATS}


@dataclass
class Export:
    """The tables of one export, and those that could not be understood.

    Each table has the words that tell it from the other sensors' and recordings' tables.
    """

    name: str
    # What the user called the columns, for tables that do not say.
    columns: str | None = None
    tables: list[tuple[tuple[str, ...], Headed]] = field(default_factory=list)
    faults: list[tuple[tuple[str, ...], str, InputError]] = field(default_factory=list)
    # A file that names the platform of the phone.
    platform_file: Source | None = None
    # The table that the user named, where the others are only its partners.
    named: Headed | None = None


class Folders:
    """Lists each folder once, so that a dataset in a single folder is read in linear time."""

    def __init__(self) -> None:
        self._groups: dict[Path, dict[tuple[str, ...], list[Path]]] = {}

    def partners(self, path: Path) -> list[Path]:
        """The files beside `path` whose names differ from its own only in quantity and rate."""
        if path.parent not in self._groups:
            groups = self._groups[path.parent] = {}
            for other in _listing(path.parent):
                if _is_table(other.name) and (name := file_name(other.stem)).kind:
                    groups.setdefault((other.suffix.lower(), *name.sensor), []).append(other)
        key = (path.suffix.lower(), *file_name(path.stem).sensor)
        return [other for other in self._groups[path.parent].get(key, ()) if other != path]


def open_file(
    source: Source, start: bytes, path: Path, folders: Folders, columns: str | None
) -> Export:
    """The export in a zip or a workbook, or in a text file and its partners.

    `start` holds the first bytes of `source`, which is the file at `path`.
    """
    export = Export(source.name, columns)
    if start.startswith(ZIP_MARKS) and not is_workbook(source, start):
        _add_all(export, list(_members(source)))
        return export
    tables = tables_of(source, start)
    if len(tables) != 1:
        _add_tables(export, (), tables)
        return export
    export.named = read_header(tables[0], columns)
    export.tables.append(((), export.named))
    name = file_name(path.stem)
    kinds = {triple.name.kind for triple in export.named.layout.triples}
    if name.kind and not {"accel", "gyro"} <= kinds:
        for partner in folders.partners(path):
            _add_source(export, (), file_source(partner), partner=True)
    known = export.named.layout.format
    if known and known.platform_file and (beside := path.with_name(known.platform_file)).is_file():
        export.platform_file = file_source(beside)
    return export


def open_folder(folder: Path, columns: str | None) -> Export:
    found: list[tuple[PurePosixPath, Source]] = []
    level = [folder]
    for _ in range(FOLDER_DEPTH + 1):
        paths = [path for parent in level for path in _listing(parent) if path.name[0] != "."]
        files = [path for path in paths if _is_table(path.name) and path.is_file()]
        level = [path for path in paths if path.is_dir()]
        count = len(found) + len(files) + len(level)
        limits.check_count(str(folder), count, limits.EXPORT_FILES, "files", ONE_RECORDING)
        found += [(PurePosixPath(p.relative_to(folder).as_posix()), file_source(p)) for p in files]
    export = Export(str(folder), columns)
    _add_all(export, found)
    return export


def tables_of(source: Source, start: bytes) -> list[Table]:
    if is_workbook(source, start):
        return list(sheets(source))
    limits.check_size(source.name, source.size, limits.FILE_BYTES, "a recording", SPLIT_IT)
    return [TextTable(source, start)]


def _listing(folder: Path) -> list[Path]:
    try:
        return [folder / name for name in sorted(os.listdir(folder))]
    except OSError as error:
        raise InputError(f"{folder}: cannot be listed ({error.strerror}); check it") from error


def _is_table(name: str) -> bool:
    return name.lower().endswith(SUFFIXES) and not name.startswith((".", "~$"))


def _add_all(export: Export, found: list[tuple[PurePosixPath, Source]]) -> None:
    if not found:
        raise InputError(f"{export.name}: holds no CSV file or workbook; give a recording")
    for place, source in found:
        if place.name.lower() in PLATFORM_FILES:
            export.platform_file = source
        else:
            _add_source(export, tuple(words(" ".join(place.parent.parts))), source)


def _add_source(
    export: Export, place: tuple[str, ...], source: Source, partner: bool = False
) -> None:
    name = file_name(source.stem)
    try:
        tables = tables_of(source, source.read(START_BYTES))
    except InputError as error:
        export.faults.append((place if partner else place + name.sensor, name.kind, error))
        return
    _add_tables(export, place + name.sensor if len(tables) > 1 else place, tables, partner)


def _add_tables(
    export: Export, place: tuple[str, ...], tables: list[Table], partner: bool = False
) -> None:
    for table in tables:
        name = file_name(table.stem)
        key = place if partner else place + name.sensor
        try:
            export.tables.append((key, read_header(table, export.columns)))
        except InputError as error:
            export.faults.append((key, name.kind, error))


def _members(source: Source) -> Iterator[tuple[PurePosixPath, Source]]:
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        listed = archive.infolist()
    places = [PurePosixPath(member.filename.replace("\\", "/")) for member in listed]
    if {"log.bin", "activity.bin"} & {place.name for place in places}:
        raise InputError(
            f"{source.name}: not a table but an ActiGraph .gt3x file; export raw CSV with ActiLife"
        )
    wanted = [(p, m) for p, m in zip(places, listed, strict=True) if _is_table(p.name)]
    limits.check_count(source.name, len(wanted), limits.EXPORT_FILES, "files", ONE_RECORDING)
    # zipfile never unpacks more than a member's stated size.
    unpacked = sum(member.file_size for _, member in wanted)
    limits.check_size(source.name, unpacked, limits.ZIP_UNPACKED_BYTES, "an unpacked zip", SPLIT_IT)
    for place, member in wanted:
        if member.flag_bits & 1:
            raise InputError(f"{source.name}: the zip has a password; unpack it first")
        opener = partial(_open_member, source, member)
        yield place, Source(f"{source.name}/{place}", place.stem, member.file_size, opener)


@contextmanager
def _open_member(source: Source, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with (
        source.opener() as stream,
        zipfile.ZipFile(stream) as archive,
        archive.open(member) as unpacked,
    ):
        yield unpacked
