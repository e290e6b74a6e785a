"""The figures of a cross-validation, from estimates made while each person was held out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...recordings.excursion import Excursion
from ...train.features.inputs import directions_of
from ...train.metrics import (
    Floats,
    Mape,
    mape,
    paired_change,
    relative_errors,
    targets,
    within_direction_correlation,
)


@dataclass(frozen=True)
class Figures:
    """One method's errors over all the people.

    `error_cm` is the mean absolute error, over the excursions that have a leg length.
    """

    mape: Mape
    error_cm: float | None
    within_direction_r: float | None
    against_direction_mean: Mape
    by_direction: dict[str, Mape]


@dataclass(frozen=True)
class SubjectFigures:
    """One person's errors. `r` is across all of their directions, as in the paper."""

    subject: str
    excursions: int
    mape: float
    error_cm: float | None
    bias_nrd: float
    r: float | None


def figures(excursions: Sequence[Excursion], estimates: Floats, means: Floats) -> Figures:
    """One method's figures. `means` holds the direction mean's estimates on the same folds."""
    true = targets(excursions)
    people = np.array([excursion.subject for excursion in excursions])
    labels = np.array([excursion.direction for excursion in excursions])
    masks = {name: labels == name for name in directions_of(excursions)}
    return Figures(
        mape=mape(true, estimates, people),
        error_cm=_error_cm(excursions, estimates),
        within_direction_r=within_direction_correlation(true, estimates, labels),
        against_direction_mean=difference(excursions, estimates, means),
        by_direction={name: mape(true[m], estimates[m], people[m]) for name, m in masks.items()},
    )


def difference(excursions: Sequence[Excursion], estimates: Floats, others: Floats) -> Mape:
    """The first MAPE less the second."""
    people = [excursion.subject for excursion in excursions]
    return paired_change(targets(excursions), estimates, others, people)


def subject_figures(excursions: Sequence[Excursion], estimates: Floats) -> list[SubjectFigures]:
    """In the order that people first appear."""
    true = targets(excursions)
    rows: dict[str, list[int]] = {}
    for index, excursion in enumerate(excursions):
        rows.setdefault(excursion.subject, []).append(index)
    return [
        SubjectFigures(
            subject=subject,
            excursions=len(own),
            mape=float(100 * relative_errors(true[own], estimates[own]).mean()),
            error_cm=_error_cm([excursions[index] for index in own], estimates[own]),
            bias_nrd=float((estimates[own] - true[own]).mean()),
            r=_correlation(true[own], estimates[own]),
        )
        for subject, own in rows.items()
    ]


def limits_of_agreement(true: Floats, estimates: Floats) -> tuple[float, float, float]:
    """Bland and Altman's lower limit, bias and upper limit, in NRD."""
    bias, spread = float((estimates - true).mean()), float(1.96 * (estimates - true).std(ddof=1))
    return bias - spread, bias, bias + spread


def _correlation(true: Floats, estimates: Floats) -> float | None:
    if len(true) < 3 or min(np.ptp(true), np.ptp(estimates)) < 1e-9:
        return None
    return float(np.corrcoef(true, estimates)[0, 1])


def _error_cm(excursions: Sequence[Excursion], estimates: Floats) -> float | None:
    legs = np.array([excursion.leg_length_cm for excursion in excursions], float)
    errors = np.abs(estimates - targets(excursions)) * legs / 100
    return None if np.isnan(errors).all() else float(np.nanmean(errors))
