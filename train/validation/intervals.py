"""Conformal 90 % intervals, from the errors made on held-out people.

An interval runs from score / ratio to score * ratio. One person's errors go together, so people
count equally, and the quantile is raised by (people + 1) / people for the one still to come.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...firmware_py.frame import DIRECTIONS
from ...recordings.excursion import Excursion, sessions
from ..metrics import Floats, targets

COVERAGE = 0.9

# Under nine people the exact bound is infinite; this quantile stands in for it.
_HIGHEST_LEVEL = 0.97
# A direction has its own interval once this many people were held out.
_PEOPLE_FOR_OWN = 20
_ONE, _LARGEST_RATIO = 4096, 16383


@dataclass(frozen=True)
class Intervals:
    """Ratios are in 4096ths, by direction and then for an unknown one. The margin is NRD x 100."""

    ratios: list[int]
    calibrated_ratios: list[int]
    asymmetry_margin: int


def bound(errors: Floats, subjects: ArrayLike) -> float:
    """The size that 90 % of a new person's errors should stay within."""
    _, person, counts = np.unique(subjects, return_inverse=True, return_counts=True)
    level = min(COVERAGE * (len(counts) + 1) / len(counts), _HIGHEST_LEVEL)
    weights = 1 / counts[person]
    return float(np.quantile(np.abs(errors), level, method="inverted_cdf", weights=weights))


def calibration_rows(excursions: Sequence[Excursion]) -> NDArray[np.int64]:
    """For each excursion, the first taped one of its person and direction, or -1."""
    first: dict[tuple[str, str], int] = {}
    for index, excursion in enumerate(excursions):
        if excursion.nrd is not None:
            first.setdefault((excursion.subject, excursion.direction), index)
    return np.array([first.get((one.subject, one.direction), -1) for one in excursions])


def fit_intervals(
    held_out: Sequence[Excursion], estimates: Floats, directions: Sequence[str]
) -> Intervals:
    errors = np.log(np.maximum(estimates, 0.01) / targets(held_out))
    subjects = np.array([excursion.subject for excursion in held_out])
    labels = np.array([excursion.direction for excursion in held_out])

    def ratios(errors: Floats, rows: NDArray[np.bool_]) -> list[int]:
        groups = [rows & (labels == name) for name in directions]
        groups = [g if len(set(subjects[g])) >= _PEOPLE_FOR_OWN else rows for g in groups]
        sizes = np.array([bound(errors[group], subjects[group]) for group in (*groups, rows)])
        return np.minimum(np.ceil(_ONE * np.exp(sizes)), _LARGEST_RATIO).astype(int).tolist()

    plain = ratios(errors, np.ones(len(errors), bool))
    taped = calibration_rows(held_out)
    others = taped != np.arange(len(taped))
    calibrated = ratios(errors - errors[taped], others) if others.any() else plain
    return Intervals(plain, calibrated, round(100 * _asymmetry_margin(held_out, estimates)))


def asymmetry_errors(
    excursions: Sequence[Excursion], estimates: Floats
) -> tuple[Floats, list[str]]:
    """The error of each test's anterior left-right difference, best against best, and whose."""
    true = targets(excursions)
    errors, subjects = [], []
    for indices in sessions(excursions):
        anterior = [index for index in indices if excursions[index].direction == DIRECTIONS[0]]
        legs = [[i for i in anterior if excursions[i].stance == leg] for leg in ("left", "right")]
        if all(legs):
            left, right = (estimates[leg].max() - true[leg].max() for leg in legs)
            errors.append(left - right)
            subjects.append(excursions[indices[0]].subject)
    return np.array(errors), subjects


def _asymmetry_margin(held_out: Sequence[Excursion], estimates: Floats) -> float:
    errors, subjects = asymmetry_errors(held_out, estimates)
    if len(set(subjects)) >= 9:
        return bound(errors, subjects)
    # Too few tests of both legs: take the two legs' errors to be independent.
    subjects = [excursion.subject for excursion in held_out]
    return float(np.sqrt(2) * bound(estimates - targets(held_out), subjects))
