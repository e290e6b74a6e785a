"""What the reader understood of a recording or a dataset, for `inspect`."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..firmware_py.frame import MAX_SAMPLES
from .excursion import Dataset
from .formats.known import Sign
from .formats.streams import Stream
from .grid import LIMITS
from .options import ReadOptions
from .signals.aligned import align, gaps
from .signals.axes import strongest_axis
from .signals.recording import Recording, read_recording


@dataclass(frozen=True)
class Inspection:
    """A recording, and what the reader understood of it.

    `facts` is the JSON object. Its `needs` say what stands between the file and a score.
    """

    recording: Recording
    facts: dict[str, Any]


def inspect_recording(path: Path, options: ReadOptions) -> Inspection:
    """Read a recording and describe it, in its own axes and signs and before resampling."""
    recording = read_recording(path, options)
    accel, gyro = recording.accel, recording.gyro
    notes, needs, frames = recording.notes, [], None
    mean = accel.values.mean(axis=0)
    up = strongest_axis(-mean if recording.sign is Sign.APPLE else mean)
    try:
        aligned = align(recording, options.axes)
    except InputError as error:
        needs.append(str(error).removeprefix(f"{recording.name}: "))
    else:
        notes, frames, up = aligned.notes, len(aligned.frames), aligned.up_axis()
        needs += filter(None, (aligned.mounting_fault(), aligned.hole_fault(0, np.inf)))
        if clipped := int((abs(aligned.frames) >= LIMITS).any(axis=1).sum()):
            notes.append(f"{clipped} samples pass the belt's 2 g or 500 deg/s, and are clipped")
        if frames > MAX_SAMPLES:
            notes.append(
                f"as one reach it is too long, and only the last {MAX_SAMPLES} of its {frames} "
                "samples on the belt's grid would be scored; `segment` finds the reaches"
            )
    rms = np.sqrt(np.einsum("ij,ij->j", *[gyro.values] * 2) / len(gyro.values)) if gyro else None
    duration_s = float(accel.times[-1] - accel.times[0]) if accel.rate_hz else None
    facts = {
        "file": recording.name,
        "samples": len(accel.values),
        "rate_hz": _rate(accel),
        "duration_s": duration_s and round(duration_s, 3),
        "accel_mean_ms2": mean.round(4).tolist(),
        "gyro_rms_dps": None if rms is None else rms.round(3).tolist(),
        "up_axis": up,
        "format": recording.format or None,
        "sign": "apple" if recording.sign is Sign.APPLE else "standard",
        "sensor": recording.sensor or None,
        "other_sensors": recording.other_sensors,
        "accel": _stream_facts(accel),
        "gyro": _stream_facts(gyro) if gyro else None,
        "belt_samples": frames,
        "needs": needs,
        "notes": notes,
    }
    return Inspection(recording, facts)


def dataset_facts(dataset: Dataset) -> dict[str, Any]:
    excursions = dataset.excursions
    lengths = [len(excursion.frames) for excursion in excursions]
    targets = [excursion.nrd for excursion in excursions if excursion.nrd is not None]
    notes = list(dataset.notes)
    if untaped := [excursion.file for excursion in excursions if excursion.nrd is None]:
        notes.append(
            f"{dataset.manifest}: no target for {len(untaped)} of {len(excursions)} reaches, the "
            f"first in {untaped[0]}; `build` and `check` need reach_cm and leg_length_cm, or nrd"
        )
    return {
        "manifest": str(dataset.manifest),
        "excursions": len(excursions),
        "subjects": len({excursion.subject for excursion in excursions}),
        "directions": dict(Counter(excursion.direction for excursion in excursions)),
        "with_target": len(targets),
        "nrd_range": [round(min(targets), 2), round(max(targets), 2)] if targets else None,
        "samples_range": [min(lengths), max(lengths)],
        "too_long": sum(length > MAX_SAMPLES for length in lengths),
        "with_gyro": sum(excursion.has_gyro for excursion in excursions),
        "synthetic": dataset.synthetic,
        "notes": notes,
    }


def _rate(stream: Stream) -> float | None:
    return round(stream.usual_hz or stream.rate_hz, 3) if stream.rate_hz else None


def _stream_facts(stream: Stream) -> dict[str, Any]:
    return {
        "source": stream.where,
        "unit": stream.unit.name if stream.unit else None,
        "clock": stream.clock or None,
        "samples": len(stream.values),
        "rate_hz": _rate(stream),
        "mean_rate_hz": stream.rate_hz and round(stream.rate_hz, 3),
        "gaps": len(gaps(stream, 0)),
    }
