"""Splits by subject, so that nobody is on both sides."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..recordings.excursion import Excursion


def subject_folds(excursions: Sequence[Excursion], folds: int, seed: int) -> NDArray[np.int64]:
    """Each excursion's fold. People are shuffled and dealt in turn, into at most `folds`."""
    people, person = np.unique([e.subject for e in excursions], return_inverse=True)
    return (np.random.default_rng(seed).permutation(len(people)) % folds)[person]


def pick(excursions: Sequence[Excursion], mask: NDArray[np.bool_]) -> list[Excursion]:
    return [excursions[index] for index in np.flatnonzero(mask).tolist()]
