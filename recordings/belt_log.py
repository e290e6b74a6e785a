"""Reads the log that a belt keeps of one test. The format is in docs/log-format.md."""

import struct
import zlib
from array import array
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..common.errors import InputError
from ..firmware_py.frame import AXES
from ..firmware_py.store import plain_rice, record, rice
from ..firmware_py.store.record import CRC_BYTES, HEAD, HEAD_BYTES, SUFFIX, SYNC, VERSION
from .excursion import Frames

Fields = dict[str, Any]

# What version 1 called every board that gave no identity.
_NAMELESS_BELT = "belt"


@dataclass(frozen=True)
class Score:
    """NRD x 100, its 90 % interval, and the bits of firmware_py/scoring/flags.py."""

    value: int
    low: int | None
    high: int | None
    flags: int


class Peaks(NamedTuple):
    """How far the pelvis dropped, and its angles from standing in tenths of a degree."""

    drop_mm: int
    tilt_decideg: int
    roll_decideg: int
    turn_decideg: int


@dataclass(frozen=True, eq=False)
class Reach:
    """One attempt. `count` is its true length, and `frames` holds at most the last 650 of them.

    `frames` is empty in a results-only test, and for practice unless the belt was set to keep it.
    """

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
    peaks: Peaks | None = None

    @property
    def has_frames(self) -> bool:
        return len(self.frames) > 0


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
        """Who was tested. Two tests are of one athlete exactly when this is the same.

        A name is the same person on any belt. A bare number means something on its own belt only.
        """
        name = " ".join(self.athlete_name.split())
        if name:
            return f"{name} (no. {self.athlete})" if self.header.get("namesake") else name
        where = "" if self.belt in ("", _NAMELESS_BELT) else f" (belt {self.belt})"
        return f"Athlete {self.athlete}{where}"

    @property
    def results_only(self) -> bool:
        """The belt was short of room, and kept no frames, standing or practice."""
        return bool(self.header.get("results_only"))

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
    """Read one test's log. Every valid record is kept, and the rest is described in `damage`."""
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
    valid_end = 0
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
        if offset > valid_end:
            damage.append(f"{offset - valid_end} bytes at offset {valid_end} are damaged")
        fields = record.fields_from_json(data[offset + HEAD_BYTES : middle])
        records.append((fields, _frames(version, fields, data[middle:end])))
        valid_end = end + CRC_BYTES
        offset = data.find(SYNC, valid_end)
    if valid_end < len(data):
        damage.append(f"the last {len(data) - valid_end} bytes are cut short or damaged")
    return records, damage


def _frames(version: int, fields: Fields, payload: bytes) -> Frames:
    if version == record.RAW_VERSION:
        return np.frombuffer(payload, "<i2").astype(np.int16).reshape(-1, AXES)
    values = array("h")
    if payload and fields["kind"] in ("reach", "standing"):
        values.frombytes(bytes(2 * record.values_in(fields)))
        state = rice.new_state()
        used = plain_rice.decode(payload + bytes(3), values, 0, len(values), state)
        if used + (state[rice.BIT] > 0) != len(payload):
            raise ValueError("its frames are not as many as it says")
    return np.array(values, np.int16).reshape(-1, AXES)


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
                reaches[int(fields["index"])] = _reach(
                    {"model": header.get("model"), **fields}, frames
                )
            case "void":
                voids[int(fields["index"])] = str(fields["reason"])
            case "tape":
                tapes[int(fields["index"])] = fields["reach_mm"] / 10 or None
            case "final":
                final = fields
            case _:
                others.append(fields)

    scores = {int(row[0]): Score(*row[1:5]) for row in final.get("scores", ())}
    peaks = {int(row[0]): Peaks(*map(int, row[1:5])) for row in final.get("measures", ())}
    if not header:
        damage.append("the record that names the athlete is lost")
    known = {*reaches, *scores, *peaks}
    if not header.get("results_only"):
        # Only a results-only test has gaps in its indices, where its practice was.
        lost = max({*known, *voids}, default=-1) + 1 - len(reaches)
    else:
        lost = len(known) - len(reaches)
    if lost:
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
                peaks=peaks.get(i),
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
