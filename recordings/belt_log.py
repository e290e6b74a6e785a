"""Reads the log that a belt keeps of one test. The format is in docs/log-format.md."""

import json
import struct
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..firmware_py.frame import AXES
from ..firmware_py.store.record import CRC_BYTES, HEAD, HEAD_BYTES, SUFFIX, SYNC, VERSION
from .excursion import Frames

Fields = dict[str, Any]


@dataclass(frozen=True)
class Score:
    """NRD x 100, its 90 % interval, and the bits of firmware_py/scoring/flags.py."""

    value: int
    low: int | None
    high: int | None
    flags: int


@dataclass(frozen=True, eq=False)
class Reach:
    """`count` is the true length; `frames` holds at most the last 650 of them."""

    index: int
    frames: Frames
    count: int
    stance: str
    direction: str
    trial: int
    practice: bool
    model: str | None
    provisional: Score | None
    fields: Fields
    final: Score | None = None
    void: bool = False
    void_reason: str = ""
    tape_cm: float | None = None


@dataclass(frozen=True, eq=False)
class BeltLog:
    """One test. `simulated` speaks of the recordings, and `synthetic` of the model's training."""

    path: Path
    belt: str
    number: int
    simulated: bool
    athlete: int
    athlete_name: str
    leg_length_cm: float | None
    model: str | None
    synthetic: bool
    directions: tuple[str, ...]
    asymmetry_margin: int | None
    calibration: dict[str, tuple[int, int]]
    standing: Frames | None
    reaches: list[Reach]
    finished: bool
    complete: bool
    header: Fields
    final: Fields
    others: list[Fields]
    damage: list[str]

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def subject(self) -> str:
        return self.athlete_name or f"Athlete {self.athlete}"

    @property
    def recorded(self) -> list[Reach]:
        """The reaches that count: neither practice nor void."""
        return [reach for reach in self.reaches if not (reach.practice or reach.void)]


def find_logs(folder: Path) -> list[Path]:
    """The logs in a pulled folder or a simulator's, or the one log named.

    An empty file is a test whose power was cut as it began. It holds nothing and is left out.
    """
    if folder.is_file():
        return [folder]
    found = (path for path in folder.rglob(f"*{SUFFIX}") if not path.name.startswith("."))
    return sorted(path for path in found if path.is_file() and path.stat().st_size)


def read_logs(folder: Path) -> list[BeltLog]:
    paths = find_logs(folder)
    if not paths:
        raise InputError(
            f"{folder}: holds no belt log (*{SUFFIX}); "
            "name a folder that `reachbelt pull` or `reachbelt sim` wrote"
        )
    return [read_log(path) for path in paths]


def read_log(path: Path) -> BeltLog:
    """Every sound record is kept. What is not sound is described in `damage`."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    try:
        records, damage = _split(path, data)
        if not records:
            raise InputError(f"{path}: holds no record of a belt log; pull it again")
        return _assemble(path, records, damage)
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path}: holds a record that no belt writes ({error!r}); pull it again"
        ) from error


def _split(path: Path, data: bytes) -> tuple[list[tuple[Fields, Frames]], list[str]]:
    records = []
    damage = []
    sound_end = 0
    offset = data.find(SYNC)
    while 0 <= offset <= len(data) - HEAD_BYTES:
        _, version, field_bytes, frame_bytes = struct.unpack_from(HEAD, data, offset)
        middle = offset + HEAD_BYTES + field_bytes
        end = middle + frame_bytes
        if data[end : end + CRC_BYTES] != struct.pack("<I", zlib.crc32(data[offset:end])):
            offset = data.find(SYNC, offset + 1)
            continue
        if version > VERSION:
            raise InputError(
                f"{path}: is a version {version} log, and this release reads up to "
                f"version {VERSION}; upgrade reachbelt"
            )
        if offset > sound_end:
            damage.append(f"{offset - sound_end} bytes at offset {sound_end} are damaged")
        frames = np.frombuffer(data[middle:end], "<i2").astype(np.int16).reshape(-1, AXES)
        records.append((json.loads(data[offset + HEAD_BYTES : middle]), frames))
        sound_end = end + CRC_BYTES
        offset = data.find(SYNC, sound_end)
    if sound_end < len(data):
        damage.append(f"the last {len(data) - sound_end} bytes are cut short or damaged")
    return records, damage


def _assemble(path: Path, records: list[tuple[Fields, Frames]], damage: list[str]) -> BeltLog:
    header: Fields = {}
    final: Fields = {}
    standing = None
    reaches: dict[int, Reach] = {}
    voids: dict[int, str] = {}
    tapes: dict[int, float | None] = {}
    others = []
    for fields, frames in records:
        match fields["kind"]:
            case "test":
                header = fields
            case "standing":
                standing = frames
            case "reach":
                reaches[int(fields["index"])] = _reach(fields, frames)
            case "void":
                voids[int(fields["index"])] = str(fields["reason"])
            case "tape":
                tapes[int(fields["index"])] = fields["reach_mm"] / 10 or None
            case "final":
                final = fields
            case _:
                others.append(fields)

    scores = {int(row[0]): Score(*row[1:5]) for row in final.get("scores", ())}
    known = {*reaches, *scores, *voids}
    if not header:
        damage.append("the record that names the athlete is lost")
    if lost := max(known, default=-1) + 1 - len(reaches):
        damage.append(f"reaches lost: {lost}")
    leg_length_mm = header.get("leg_length_mm")
    calibration = dict({**header, **final}.get("calibration", {}))
    return BeltLog(
        path=path,
        belt=str(header.get("belt", "")),
        number=int(header.get("number", 0)),
        simulated=bool(header.get("simulated", path.name.startswith("sim"))),
        athlete=int(header.get("athlete", 0)),
        athlete_name=str(header.get("name") or ""),
        leg_length_cm=leg_length_mm / 10 if leg_length_mm else None,
        model=final.get("model", header.get("model")),
        synthetic=bool(final.get("synthetic", header.get("synthetic"))),
        directions=tuple(header.get("directions", ())),
        asymmetry_margin=final.get("asymmetry_margin", header.get("asymmetry_margin")),
        calibration={label: (int(pair[0]), int(pair[1])) for label, pair in calibration.items()},
        standing=standing,
        reaches=[
            replace(
                reach,
                final=scores.get(i),
                void=i in voids,
                void_reason=voids.get(i, ""),
                tape_cm=tapes.get(i),
            )
            for i, reach in sorted(reaches.items())
        ],
        finished=bool(final),
        complete=bool(final.get("complete")),
        header=header,
        final=final,
        others=others,
        damage=damage,
    )


def _reach(fields: Fields, frames: Frames) -> Reach:
    score = Score(fields["score"], fields["low"], fields["high"], fields["flags"])
    return Reach(
        index=int(fields["index"]),
        frames=frames,
        count=int(fields["count"]),
        stance=str(fields["stance"]),
        direction=str(fields["direction"]),
        trial=int(fields["trial"]),
        practice=bool(fields["practice"]),
        model=fields["model"],
        provisional=None if fields["score"] is None else score,
        fields=fields,
    )
