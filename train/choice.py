"""Chooses among candidates by their errors on held-out people, without being fooled by luck."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .metrics import Floats


def person_means(errors: Floats, subjects: ArrayLike) -> Floats:
    """From (candidates, rows) to (candidates, people). One person's errors go together."""
    person = np.unique(subjects, return_inverse=True)[1]
    return np.array([np.bincount(person, row) for row in errors]) / np.bincount(person)


def cautious_choice(errors: Floats, subjects: ArrayLike, fallbacks: int = 1) -> int:
    """The index of the candidate that is best after a standard error is counted against it.

    The first `fallbacks` are the simple answers. The best of them stands unless it is beaten.
    """
    means = person_means(errors, subjects)
    fallback = int(means[:fallbacks].mean(axis=1).argmin())
    if (people := means.shape[1]) < 2:
        return fallback
    change = means - means[fallback]
    pessimistic = change.mean(axis=1) + change.std(axis=1, ddof=1) / np.sqrt(people)
    return int(pessimistic.argmin()) if pessimistic.min() < 0 else fallback


def choices_by_others(
    errors: Floats, subjects: NDArray[np.str_], folds: NDArray[np.int64], fallbacks: int = 1
) -> NDArray[np.int64]:
    """For each row, what the other folds' people would choose. Its error is then an honest one."""
    chosen = np.zeros(len(folds), np.int64)
    for fold in np.unique(folds):
        if (others := folds != fold).any():
            chosen[~others] = cautious_choice(errors[:, others], subjects[others], fallbacks)
    return chosen
