"""One reach on the belt's grid, and a set of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

# Shape (samples, 6), in the axes and units of firmware_py/frame.py.
Frames = NDArray[np.int16]


@dataclass(frozen=True, eq=False)
class Excursion:
    """One reach. `frames` is whole, even when it is longer than the model's 650 samples."""

    file: str
    frames: Frames
    subject: str = ""
    direction: str = ""
    nrd: float | None = None
    leg_length_cm: float | None = None
    session: str = ""
    stance: str = ""
    trial: str = ""
    has_gyro: bool = True
    standing: Frames | None = None
    columns: dict[str, str] = field(default_factory=dict)
    # Shape (samples, 3), on the grid and axes of `frames`, in the file's own unit.
    magnetometer: NDArray[np.float32] | None = None


@dataclass(frozen=True, eq=False)
class Dataset:
    """The excursions of a manifest, in its order, and what was inferred while reading them."""

    manifest: Path
    excursions: list[Excursion]
    synthetic: bool = False
    notes: list[str] = field(default_factory=list)


def sessions(excursions: Sequence[Excursion]) -> list[list[int]]:
    """The indices of each wearing of the belt: one subject, one session."""
    groups: dict[tuple[str, str], list[int]] = {}
    for index, excursion in enumerate(excursions):
        groups.setdefault((excursion.subject, excursion.session), []).append(index)
    return list(groups.values())


def standing_of(session: Sequence[Excursion]) -> Frames | None:
    """One wearing's recording of standing still."""
    return next((one.standing for one in session if one.standing is not None), None)


def leg_length_mm(session: Sequence[Excursion]) -> int:
    """One wearing's leg length, as a belt takes it: the mean of both legs', or 0 if unknown."""
    legs = {one.stance: one.leg_length_cm for one in session if one.leg_length_cm}
    return round(10 * sum(legs.values()) / len(legs)) if legs else 0
