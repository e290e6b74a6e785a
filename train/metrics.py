"""How good a set of estimates is, beside what knowing only the direction achieves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from ..recordings.excursion import Excursion

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Mape:
    """In percent. The 95 % interval is None for a single person."""

    value: float
    low: float | None
    high: float | None

    def __str__(self) -> str:
        interval = "" if self.low is None else f" ({self.low:.2f} to {self.high:.2f})"
        return f"{self.value:.2f}{interval}"


def targets(excursions: Sequence[Excursion]) -> Floats:
    return np.array([excursion.nrd for excursion in excursions], float)


def mape(true: ArrayLike, estimated: ArrayLike, subjects: ArrayLike) -> Mape:
    """The mean absolute percentage error.

    One person's errors go together, so the interval counts people, not excursions: it uses the
    cluster-robust standard error and Student's t. The paper's interval is narrower.
    """
    errors = 100 * np.abs(np.asarray(estimated) / np.asarray(true) - 1)
    value = float(errors.mean())
    sums = np.bincount(np.unique(subjects, return_inverse=True)[1], errors - value)
    people = len(sums)
    if people < 2:
        return Mape(value, None, None)
    error = np.sqrt(people / (people - 1) * (sums**2).sum()) / len(errors)
    half = float(stats.t.ppf(0.975, people - 1) * error)
    return Mape(value, max(value - half, 0), value + half)


def within_direction_correlation(
    true: ArrayLike, estimated: ArrayLike, directions: ArrayLike
) -> float | None:
    """Pearson's r once each direction's mean is taken from both. None if either is then flat."""
    group = np.unique(directions, return_inverse=True)[1]
    centred = []
    for values in (np.asarray(true, float), np.asarray(estimated, float)):
        centred.append(values - (np.bincount(group, values) / np.bincount(group))[group])
    if min(np.abs(values).max() for values in centred) < 1e-9:
        return None
    return float(np.corrcoef(*centred)[0, 1])


def direction_means(excursions: Sequence[Excursion]) -> dict[str, float]:
    """The baseline's whole knowledge: the mean reach in each direction."""
    labels = np.array([excursion.direction for excursion in excursions])
    true = targets(excursions)
    return {str(name): float(true[labels == name].mean()) for name in np.unique(labels)}


def baseline(means: dict[str, float], excursions: Sequence[Excursion]) -> Floats:
    """Each excursion's direction mean; the mean of those for a direction not among them."""
    overall = float(np.mean(list(means.values())))
    return np.array([means.get(excursion.direction, overall) for excursion in excursions])
