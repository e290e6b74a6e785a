"""Each channel of an excursion, in NumPy. Equal to firmware_py/scoring/plain.py, bit for bit."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...common.errors import InputError
from ...firmware_py.frame import MAX_SAMPLES
from ...firmware_py.scoring.layout import ACCEL_MAG, CHANNELS, GYRO_MAG, RAW_HEIGHT, SAMPLE_LIMIT
from ...recordings.excursion import Excursion, Frames

Ints = NDArray[np.int64]


def parse_channels(asked: str | Sequence[str] | None) -> tuple[tuple[str, ...], bool]:
    """The channels of a list such as "drop,tilt", if any, and whether "auto" asks for a search."""
    if asked is None:
        return (), False
    text = asked if isinstance(asked, str) else ",".join(asked)
    if text.strip().lower() == "auto":
        return (), True
    names = [name.strip().lower().replace(" ", "_").replace("-", "_") for name in text.split(",")]
    for name in names:
        if name not in CHANNELS:
            raise InputError(f"--channels: no channel '{name}'; choose from {', '.join(CHANNELS)}")
    return tuple(dict.fromkeys(names)), False


def needs_gyro(name: str) -> bool:
    return name.startswith("gyro") or name == "turn"


def require_sensors(excursions: Sequence[Excursion], channels: Sequence[str]) -> None:
    """Refuse to read a missing gyroscope as one that never moved."""
    wanted = [name for name in channels if needs_gyro(name)]
    lacking = next((excursion for excursion in excursions if not excursion.has_gyro), None)
    if wanted and lacking:
        raise InputError(
            f"{lacking.file}: has no gyroscope, which channel {wanted[0]} needs; "
            "record with one, or build with accelerometer channels only"
        )


def channel(frames: Frames, name: str) -> Ints:
    """One channel of the last 650 frames, of those that need no more than the frames."""
    kind = CHANNELS.index(name)
    wide = frames[-MAX_SAMPLES:].astype(np.int64)
    if kind < ACCEL_MAG:
        return wide[:, kind]
    axes = wide[:, 3:] if kind == GYRO_MAG else wide[:, :3]
    magnitude = np.sqrt((axes * axes).sum(axis=1)).astype(np.int64)
    if kind != RAW_HEIGHT:
        return magnitude
    return np.clip(_integrate(_integrate(magnitude)) >> 8, -SAMPLE_LIMIT, SAMPLE_LIMIT)


def _integrate(values: Ints) -> Ints:
    running = np.cumsum(values)
    return running - np.arange(1, len(values) + 1) * running[-1] // len(values)
