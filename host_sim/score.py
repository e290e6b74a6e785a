"""Scores recordings with the firmware, in the units and words that people read."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..common.errors import InputError
from ..common.progress import Progress, silent
from ..firmware_py.scoring import flags
from ..quantize.bundle import Bundle
from ..recordings.excursion import Excursion
from ..train.validation.calibration import calibration_rows
from .replay import Calibration, Replayed, as_recognised, replay
from .targets.target import Target


@dataclass(frozen=True)
class Score:
    """`nrd` is reach / leg length x 100, and `low` to `high` its 90 % interval."""

    file: str
    nrd: float
    low: float
    high: float
    flags: list[str]
    subject: str
    direction: str
    recognised: str | None
    reach_cm: float | None


def score(
    bundle: Bundle,
    excursions: Sequence[Excursion],
    target: Target | None,
    calibrate: bool = False,
    progress: Progress = silent,
) -> list[Score]:
    """Their scores. `calibrate` corrects each person's direction by its first taped reach."""
    # An empty calibration sets aside the belt's own, which a pulled manifest may hold.
    uncorrected: Calibration | None = {} if calibrate else None
    rows = replay(bundle, excursions, target, calibration=uncorrected, progress=progress).rows
    given, known = excursions, bundle.scorer["directions"]
    if any(one.direction not in known for one in given):
        # Normalisation must know which directions are missing from the mean.
        excursions = [_directed(bundle, one, row) for one, row in zip(given, rows, strict=True)]
        rows = replay(bundle, excursions, target, calibration=uncorrected, progress=progress).rows
    if calibrate:
        pairs = {
            (one.subject, one.direction): (rows[at].score, round(100 * one.nrd))
            for at in set(calibration_rows(excursions))
            if at >= 0 and (one := excursions[at]).nrd
        }
        rows = replay(bundle, excursions, target, calibration=pairs, progress=progress).rows
    return [
        Score(
            one.file,
            row.score / 100,
            row.low / 100,
            row.high / 100,
            flags.names(row.flags),
            one.subject,
            one.direction,
            known[row.recognised] if row.recognised >= 0 else None,
            round(row.score * one.leg_length_cm / 10000, 1) if one.leg_length_cm else None,
        )
        for one, row in zip(given, rows, strict=True)
    ]


def _directed(bundle: Bundle, excursion: Excursion, row: Replayed) -> Excursion:
    directed, known = as_recognised(bundle, excursion, row), bundle.scorer["directions"]
    if directed.direction not in known:
        raise InputError(
            f"{excursion.file}: its direction cannot be recognised with no gyroscope or so few "
            f"samples; give --direction or a direction column, one of {', '.join(known)}"
        )
    return directed
