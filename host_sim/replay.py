"""Runs excursions through the firmware's own scorer, on MicroPython."""

import json
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..common.errors import InputError
from ..common.progress import Progress, silent
from ..firmware_py.frame import MAX_SAMPLES
from ..firmware_py.probes import replay as probe
from ..quantize.bundle import Bundle
from ..recordings.excursion import Excursion, Frames, leg_length_mm, sessions
from ..train.features.channels import require_sensors
from ..train.features.inputs import Preprocessing, stance_of
from .targets.target import Target

# Frames for one run. They must fit in a Pico's flash, beside the firmware.
_RUN_BYTES = 700_000

# By subject and direction: the uncalibrated score of one reach and its taped value, NRD x 100.
Calibration = Mapping[tuple[str, str], tuple[int, int]]


@dataclass(frozen=True)
class Replayed:
    """What the firmware's Scorer gave. `stages` holds a hash of each stage, if asked for."""

    score: int
    low: int
    high: int
    flags: int
    recognised: int
    stages: dict[str, str]


@dataclass(frozen=True)
class Replay:
    """`rows` follows the excursions. `self_test` is the belt's own, run only with stages."""

    rows: list[Replayed]
    kernels: str
    self_test: bool | None


def replay(
    bundle: Bundle,
    excursions: Sequence[Excursion],
    target: Target | None,
    *,
    stages: bool = False,
    calibration: Calibration | None = None,
    progress: Progress = silent,
) -> Replay:
    """The final scores that a belt would give."""
    preprocessing = bundle.estimator.preprocessing
    require_sensors(excursions, preprocessing.channels)
    task = f"Scoring on {target.name if target else 'CPython'}"
    found: dict[int, Replayed] = {}
    kernels, self_test = "", None
    for batch in _batches(excursions):
        progress(task, len(found), len(excursions))
        wearings = [[excursions[index] for index in session] for session in batch]
        job = _job(wearings, preprocessing, calibration, bundle.checksum)
        printed = _run(target, {**bundle.belt_files(), **job}, stages)
        (kernels, self_test), *rows = map(json.loads, printed)
        indices = [index for session in batch for index in session]
        found |= {index: Replayed(*row) for index, row in zip(indices, rows, strict=True)}
    return Replay([found[index] for index in range(len(excursions))], kernels, self_test)


def as_recognised(bundle: Bundle, excursion: Excursion, row: Replayed) -> Excursion:
    """With the direction that it looks like, if it has none that the bundle knows."""
    known = bundle.scorer["directions"]
    if excursion.direction in known or (row.recognised < 0 and len(known) > 1):
        return excursion
    return replace(excursion, direction=known[max(row.recognised, 0)])


def _batches(excursions: Sequence[Excursion]) -> Iterator[list[list[int]]]:
    batch: list[list[int]] = []
    total = 0
    for session in sessions(excursions):
        size = sum(excursions[index].frames[-MAX_SAMPLES:].nbytes for index in session)
        if batch and total + size > _RUN_BYTES:
            yield batch
            batch, total = [], 0
        batch.append(session)
        total += size
    if batch:
        yield batch


def _job(
    batch: list[list[Excursion]],
    preprocessing: Preprocessing,
    calibration: Calibration | None,
    model: str,
) -> dict[str, bytes]:
    """The two files that the probe reads."""
    data = bytearray()

    def store(frames: Frames) -> int:
        offset = len(data)
        data.extend(frames[-MAX_SAMPLES:].astype("<i2").tobytes())
        return offset

    lines = []
    for session in batch:
        still = preprocessing.standing(session)
        pairs = {
            preprocessing.direction(one): pair
            for one in session
            if (pair := _calibration(one, calibration, model))
        }
        line = {
            "leg_length_mm": leg_length_mm(session),
            "standing": [] if still is None else [(store(still), len(still))],
            "reaches": [
                (store(e.frames), _count(e), preprocessing.direction(e), stance_of(e))
                for e in session
            ],
            "calibration": [(direction, *pair) for direction, pair in pairs.items()],
        }
        lines.append(json.dumps(line) + "\n")
    return {"frames.bin": bytes(data), "sessions.jsonl": "".join(lines).encode()}


def _count(excursion: Excursion) -> int:
    """A reach's true length: a belt keeps the last 650 frames; `pull` notes the whole count."""
    count = len(excursion.frames)
    return max(round(_number(excursion, "true_samples")), count) if count == MAX_SAMPLES else count


def _calibration(
    excursion: Excursion, given: Calibration | None, model: str
) -> tuple[int, int] | None:
    """The given calibration, or else the belt's from a pulled manifest, if it is this model's."""
    if given is not None:
        return given.get((excursion.subject, excursion.direction))
    if excursion.columns.get("belt_model") != model:
        return None
    scored, taped = (_number(excursion, f"calibration_{one}_nrd") for one in ("belt", "tape"))
    return (round(100 * scored), round(100 * taped)) if scored and taped else None


def _number(excursion: Excursion, column: str) -> float:
    text = excursion.columns.get(column, "").replace(",", ".") or "0"
    if not (text.replace(".", "", 1).isdecimal() and float(text) < 1e6):
        raise InputError(f"{excursion.file}: its {column} is '{text}'; restore or empty that cell")
    return float(text)


def _run(target: Target | None, files: Mapping[str, bytes], stages: bool) -> list[str]:
    if target:
        script = f"from firmware_py.probes.replay import run\nrun('.', print, {stages})"
        return target.run(script, files).splitlines()
    lines: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        probe.run(folder, lines.append, stages)
    return lines
