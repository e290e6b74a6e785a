"""How far the pelvis moved in each reach. It needs neither a model nor a tape."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from ...recordings.belt_log import BeltLog
from ...recordings.excursion import Excursion
from ...train.features.peaks import peaks_of


class Pelvis(NamedTuple):
    """The furthest from standing. None is what could not be measured."""

    drop_cm: float | None = None
    tilt_deg: float | None = None
    roll_deg: float | None = None
    turn_deg: float | None = None


# The name and the unit of each field.
LABELS = (
    ("Drop", "cm"),
    ("Tilt, forwards", "°"),
    ("Roll, right hip up", "°"),
    ("Turn, leftwards", "°"),
)


def pelvis_by_reach(log: BeltLog) -> dict[int, Pelvis]:
    """By index: from the frames, as `measure` gives it, or else as the belt stored it."""
    stored = {r.index: Pelvis(*(peak / 10 for peak in r.peaks)) for r in log.recorded if r.peaks}
    whole = [reach for reach in log.recorded if reach.has_frames]
    wearing = [
        Excursion(str(r.index), r.frames, leg_length_cm=log.leg_length_cm, standing=log.standing)
        for r in whole
    ]
    return stored | {
        reach.index: Pelvis(peaks.drop_cm, peaks.tilt_deg, peaks.roll_deg, peaks.turn_deg)
        for reach, peaks in zip(whole, peaks_of(wearing) if wearing else (), strict=True)
    }


def mean_pelvis(reaches: Sequence[Pelvis]) -> Pelvis:
    columns = ([v for v in column if v is not None] for column in zip(*reaches, strict=True))
    return Pelvis(*(round(fmean(values), 2) if values else None for values in columns))
