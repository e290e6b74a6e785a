"""How good a set of estimates is, beside what knowing only the direction achieves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from ..firmware_py.belt.protocol import STANCES
from ..firmware_py.frame import DIRECTIONS
from ..recordings.excursion import Excursion, sessions
from ..recordings.grid import Floats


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


def relative_errors(true: ArrayLike, estimated: ArrayLike) -> Floats:
    """The size of each error, as a share of the true value."""
    return np.asarray(np.abs(np.asarray(estimated) / np.asarray(true) - 1))


def mape(true: ArrayLike, estimated: ArrayLike, subjects: ArrayLike) -> Mape:
    """The mean absolute percentage error.

    One person's errors go together, so the interval counts people, not excursions: it uses the
    cluster-robust standard error and Student's t. The paper's interval is narrower.
    """
    mean = _mean_by_people(100 * relative_errors(true, estimated), subjects)
    return mean if mean.low is None else replace(mean, low=max(mean.low, 0))


def paired_change(
    true: ArrayLike, estimated: ArrayLike, others: ArrayLike, subjects: ArrayLike
) -> Mape:
    """The first MAPE less the second, in points and paired by person. Below zero is better."""
    first, second = (100 * relative_errors(true, one) for one in (estimated, others))
    return _mean_by_people(first - second, subjects)


def verdict(change: Mape) -> str:
    """Whether a paired change is "better" over its whole interval, "unproven" or "not better"."""
    if change.high is not None and change.high < 0:
        return "better"
    return "unproven" if change.value < 0 else "not better"


def _mean_by_people(values: Floats, subjects: ArrayLike) -> Mape:
    value = float(values.mean())
    sums = np.bincount(np.unique(subjects, return_inverse=True)[1], values - value)
    people = len(sums)
    if people < 2:
        return Mape(value, None, None)
    error = np.sqrt(people / (people - 1) * (sums**2).sum()) / len(values)
    half = float(stats.t.ppf(0.975, people - 1) * error)
    return Mape(value, value - half, value + half)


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


def asymmetry_errors(
    excursions: Sequence[Excursion], estimates: Floats
) -> tuple[Floats, list[str]]:
    """The error of each test's anterior left-right difference, best against best, and whose.

    `estimates` may have a row for each of several candidates, and the errors then have too.
    """
    true = targets(excursions)
    errors, subjects = [], []
    for indices in sessions(excursions):
        anterior = [index for index in indices if excursions[index].direction == DIRECTIONS[0]]
        legs = [[i for i in anterior if excursions[i].stance == leg] for leg in STANCES]
        if all(legs):
            left, right = (estimates[..., leg].max(axis=-1) - true[leg].max() for leg in legs)
            errors.append(left - right)
            subjects.append(excursions[indices[0]].subject)
    return np.array(errors).T, subjects


def invents_asymmetry(excursions: Sequence[Excursion], estimates: Floats) -> NDArray[np.bool_]:
    """For each row of estimates, whether its left-right differences are worse than saying none."""
    errors, subjects = asymmetry_errors(excursions, np.vstack([estimates, 0 * estimates[0]]))
    if not subjects:
        return np.zeros(len(estimates), bool)
    squares = (errors**2).mean(axis=1)
    return np.asarray(squares[:-1] > squares[-1] * (1 + 1e-9))
