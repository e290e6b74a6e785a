"""How far each reach went, in the units that people read. It needs no model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...firmware_py.frame import RATE_HZ
from ...recordings.excursion import Excursion
from ..folds import pick
from .movement import measured

# A longer recording is no single reach, and its sums could pass the track's 32 bits.
LONGEST_S = 40


@dataclass(frozen=True)
class Peaks:
    """The furthest that the sensor went from standing. None is what could not be measured.

    Tilt is positive forwards, roll with the right hip up, and turn to the left.
    """

    file: str
    drop_cm: float | None
    tilt_deg: float | None
    roll_deg: float | None
    turn_deg: float | None
    duration_s: float
    drop_percent_of_leg: float | None
    subject: str
    stance: str
    direction: str


def peaks_of(excursions: Sequence[Excursion]) -> list[Peaks]:
    """The peaks of each excursion.

    Pass whole sessions, since each one's sensor is corrected from all of its reaches.
    """
    usable = np.array([len(one.frames) <= LONGEST_S * RATE_HZ for one in excursions], bool)
    found = iter(measured(pick(excursions, usable), whole=True))
    rows = []
    for one, is_usable in zip(excursions, usable, strict=True):
        drop = tilt = roll = turn = share = None
        if is_usable:
            movement = next(found)
            drop, tilt, roll, turn = (movement.final.peaks / 10).tolist()
            turn = turn if movement.has_gyro else None
            share = round(100 * drop / one.leg_length_cm, 1) if one.leg_length_cm else None
        seconds = round(len(one.frames) / RATE_HZ, 2)
        labels = one.subject, one.stance, one.direction
        rows.append(Peaks(one.file, drop, tilt, roll, turn, seconds, share, *labels))
    return rows
