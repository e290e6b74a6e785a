"""Copies a belt's tests to a folder. The belt keeps them unless it is told to erase them."""

import os
import re
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.files import write_file
from ..common.progress import Progress, silent
from ..firmware_py.store.record import SUFFIX
from ..firmware_py.store.store import ERASED, FOLDER, IDENTITY, SCRATCH, number_of
from ..recordings.belt_log import read_log
from .board import Board, copy_progress, sha256
from .details import date_latest, record_pull
from .unpack import Unpacked, unpack

LOGS = "logs"
# A name from the board becomes a path here, so only what a belt writes is taken.
_LOG_NAME = re.compile(r"[0-9a-z]{1,64}-[0-9]{1,9}" + re.escape(SUFFIX))


@dataclass
class Copy:
    """One log that was copied.

    `status` is "new", "updated" (it has grown since the last pull) or "unchanged".
    """

    on_belt: str
    path: Path
    status: str
    erased: bool = False


@dataclass
class Pulled:
    port: str
    copies: list[Copy]
    unpacked: Unpacked
    notes: list[str] = field(default_factory=list)

    def describe(self) -> list[dict[str, Any]]:
        """Each test on the belt, in plain values. One that cannot be read has no subject."""
        logs = {log.path: log for log in self.unpacked.logs}
        return [
            {
                "name": copy.path.stem,
                "file": str(copy.path),
                "subject": log.subject if log else None,
                "reaches": len(log.recorded) if log else 0,
                "finished": bool(log and log.finished),
                "status": copy.status,
                "erased": copy.erased,
            }
            for copy, log in ((copy, logs.get(copy.path)) for copy in self.copies)
        ]


def pull(
    board: Board,
    folder: Path,
    erase: bool = False,
    progress: Progress = silent,
    tested: date | None = None,
) -> Pulled:
    """Copy the logs that are new or have grown, and bring the folder's dataset up to date.

    `tested` is the day of the tests that are new here, if it is known.
    """
    sizes: dict[str, int] = board.call("sizes", FOLDER)
    names = sorted((name for name in sizes if _LOG_NAME.fullmatch(name)), key=number_of)
    notes = [
        f"{FOLDER}/{name} on the board is not a belt's log, and was left alone"
        for name in sizes
        if name not in names and not name.endswith((ERASED, IDENTITY, SCRATCH))
    ]
    advance = copy_progress(progress, sum(sizes[name] for name in names))
    copies = []
    for name in (name for name in names if sizes[name]):
        path = _already_here(folder / LOGS / name, board.digest(f"{FOLDER}/{name}"))
        if path is None:
            data = board.read(f"{FOLDER}/{name}", advance)
            copies.append(copy := Copy(name, *_keep(folder / LOGS / name, data)))
            # At once, since after a broken pull the next one finds this copy unchanged.
            record_pull(folder, copy.path.stem, tested)
        else:
            copies.append(Copy(name, path, "unchanged"))
            advance(sizes[name])

    if tested and all(copy.status == "unchanged" for copy in copies):
        date_latest(folder, [copy.path.stem for copy in copies], tested)
    unpacked = unpack(folder, folder / LOGS)
    if erase:
        notes += _erase(board, copies, list(sizes))
    return Pulled(board.port, copies, unpacked, notes + unpacked.notes)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); move it away") from error


def _already_here(path: Path, digest: str | None) -> Path | None:
    namesakes = [path, *sorted(path.parent.glob(f"{path.stem}-*{SUFFIX}"))]
    return next((p for p in namesakes if p.is_file() and sha256(_content(p)) == digest), None)


def _keep(path: Path, data: bytes) -> tuple[Path, str]:
    """Save a log, and return where it went and its status.

    A log only grows, so a namesake that this one does not continue is another test, and stays.
    Numbers start again when a board is reformatted, and some boards share an identity.
    """
    names = (path if n == 1 else path.with_stem(f"{path.stem}-{n}") for n in count(1))
    place = next(name for name in names if not name.exists() or data.startswith(_content(name)))
    status = "updated" if place.exists() else "new"
    write_file(place, data)
    return place, status


def _erase(board: Board, copies: list[Copy], on_belt: list[str]) -> list[str]:
    notes = []
    newest = max((number_of(name) for name in on_belt), default=0)
    for copy in copies:
        remote = f"{FOLDER}/{copy.on_belt}"
        is_newest = number_of(copy.on_belt) == newest
        if reason := _reason_to_stay(board, copy, is_newest):
            notes.append(f"{copy.on_belt} stays on the belt: {reason}")
            continue
        if is_newest:
            board.write(remote.removesuffix(SUFFIX) + ERASED, b"")
            for name in on_belt:
                if name.endswith(ERASED) and 0 < number_of(name) < newest:
                    board.call("remove", f"{FOLDER}/{name}")
        board.call("remove", remote)
        copy.erased = True
    return notes


def _reason_to_stay(board: Board, copy: Copy, is_newest: bool) -> str | None:
    try:
        log = read_log(copy.path)
    except InputError:
        return "this release cannot read it"
    if is_newest and log.header and not log.finished:
        return "it is unfinished, and the belt can resume it"
    _sync(copy.path)
    if board.digest(f"{FOLDER}/{copy.on_belt}") != sha256(_content(copy.path)):
        return "the copy here differs from it; pull again"
    return None


def _sync(path: Path) -> None:
    """Flush a file to the disk, as the only copy must outlast a power cut to this computer."""
    try:
        with path.open("rb+") as file:
            os.fsync(file.fileno())
        if os.name == "posix":
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be made safe on disk ({error.strerror}); pull to another folder"
        ) from error
