"""Conformal 90 % intervals, from the errors made on held-out people.

An interval runs from score / ratio to score * ratio. One person's errors go together, so people
count equally, and the quantile is raised by (people + 1) / people for the one still to come.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from ..fixed_point import LARGEST_RATIO, ONE
from ..metrics import Floats, asymmetry_errors, targets
from .calibration import fit_calibration
from .held_out import Validation

COVERAGE = 0.9

# For a few people the exact quantile is at or past the largest error; this one stands in for it.
_HIGHEST_LEVEL = 0.97
# A direction has its own interval once this many people were held out.
_PEOPLE_FOR_OWN = 20
_PEOPLE_FOR_ASYMMETRY = 3


@dataclass(frozen=True)
class Intervals:
    """The 90 % intervals and the asymmetry margin, as scorer.json holds them.

    Ratios are in 4096ths, by direction and then for an unknown one. The margin is NRD x 100.

    `calibration` holds the two weights of calibration.py, in 4096ths.
    """

    ratios: list[int]
    calibrated_ratios: list[int]
    calibration: list[int]
    asymmetry_margin: int


def bound(errors: Floats, subjects: ArrayLike) -> float:
    """The size that 90 % of a new person's errors should stay within."""
    _, person, counts = np.unique(subjects, return_inverse=True, return_counts=True)
    level = min(COVERAGE * (len(counts) + 1) / len(counts), _HIGHEST_LEVEL)
    weights = 1 / counts[person]
    return float(np.quantile(np.abs(errors), level, method="inverted_cdf", weights=weights))


def fit_intervals(validation: Validation, directions: Sequence[str]) -> Intervals:
    held_out, estimates = validation.excursions, validation.estimates
    subjects = np.array([excursion.subject for excursion in held_out])
    labels = np.array([excursion.direction for excursion in held_out])

    def ratios(estimates: Floats, rows: NDArray[np.int64]) -> list[int]:
        errors = np.log(np.maximum(estimates, 0.01) / targets(held_out)[rows])
        whose, everyone = subjects[rows], np.ones(len(rows), bool)
        groups = [labels[rows] == name for name in directions]
        groups = [g if len(set(whose[g])) >= _PEOPLE_FOR_OWN else everyone for g in groups]
        sizes = np.array([bound(errors[group], whose[group]) for group in (*groups, everyone)])
        return np.minimum(np.ceil(ONE * np.exp(sizes)), LARGEST_RATIO).astype(int).tolist()

    calibration = fit_calibration(held_out, estimates, validation.folds)
    return Intervals(
        ratios(estimates, np.arange(len(held_out))),
        ratios(calibration.estimates, calibration.rows),
        [round(ONE * weight) for weight in calibration.weights],
        round(100 * _asymmetry_margin(validation, calibration.weights[1])),
    )


def _asymmetry_margin(validation: Validation, levelling: float) -> float:
    """One margin serves with a tape and without. A tape levels the legs' scores by a share."""
    held_out, estimates = validation.excursions, validation.estimates
    errors, subjects = asymmetry_errors(held_out, np.outer([1, 1 - levelling, 0], estimates))
    if (people := len(set(subjects))) < _PEOPLE_FOR_ASYMMETRY:
        # Too few tests of both legs: take the two legs' errors to be independent.
        everyone = [excursion.subject for excursion in held_out]
        return float(np.sqrt(2) * bound(estimates - targets(held_out), everyone))
    # A test gives one difference, too few for a steady quantile. Student's t needs only their size.
    *sizes, with_no_difference = np.sqrt((errors**2).mean(axis=1))
    # The default model's parts are chosen to do no worse than that, so only luck can exceed it.
    size = max(sizes) if validation.linear is None else min(max(sizes), with_no_difference)
    return float(size * stats.t.ppf((1 + COVERAGE) / 2, people))
