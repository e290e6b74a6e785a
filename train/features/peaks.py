"""How far each reach went, in the units that people read. It needs no model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.wording import counted
from ...firmware_py.belt.segmenter import MAX_FRAMES
from ...firmware_py.frame import RATE_HZ
from ...recordings.excursion import Excursion, sessions, standing_of
from ..folds import pick
from .movement import measured

# A longer recording is no single reach, and its sums could pass the track's 32 bits.
_LONGEST_S = 40
# With no standing recording, fewer reaches cannot tell the sensor's errors from the movement.
_FEWEST_REACHES = 6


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
    usable = np.array([len(one.frames) <= _LONGEST_S * RATE_HZ for one in excursions], bool)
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


def doubts(excursions: Sequence[Excursion]) -> list[str]:
    """Why the peaks of some of these excursions may be far out, or missing."""
    notes = [
        f"{one.file}: lasts over {MAX_FRAMES / RATE_HZ:g} s, so it is no single reach; "
        "find its reaches with `reachbelt segment`"
        for one in excursions
        if len(one.frames) > MAX_FRAMES
    ]
    wearings = ([excursions[at] for at in group] for group in sessions(excursions))
    if few := [w for w in wearings if len(w) < _FEWEST_REACHES and standing_of(w) is None]:
        more = f" (and {counted(len(few) - 1, 'other wearing')})" if few[1:] else ""
        notes.append(
            f"{few[0][0].file}{more}: a cheap sensor cannot be corrected from so few reaches, so a "
            "drop may be out by tens of cm; give all of a test's files together, or add --standing"
        )
    return notes
