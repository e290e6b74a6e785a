"""The paper's round robin: each fold of people is tested once, and validates the fold before."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...recordings.excursion import Excursion
from ...train.folds import subject_folds

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Split:
    """Masks over the excursions. Every person is in exactly one of the three."""

    train: Mask
    validation: Mask
    test: Mask


def round_robin(excursions: Sequence[Excursion], folds: int, seed: int) -> list[Split]:
    """As many splits as `folds`, or one for each person if there are fewer people."""
    fold = subject_folds(excursions, folds, seed)
    count = int(fold.max()) + 1
    splits = []
    for index in range(count):
        test, validation = fold == index, fold == (index + 1) % count
        splits.append(Split(~test & ~validation, validation, test))
    return splits
