"""Estimates for people whom the network was not trained on, and the figures that they give."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...common.progress import Progress
from ...recordings.excursion import Excursion
from ..folds import pick, subject_folds
from ..metrics import Floats, baseline, direction_means, mape, targets, within_direction_correlation
from ..model.estimator import fit_estimator
from ..model.recipes import Options

# Gives the options to train with, knowing only the training excursions.
Chooser = Callable[[Sequence[Excursion]], Options]

FOLDS = 4
# With this many people one fold says enough, and saves training three more networks.
_PEOPLE_FOR_ONE_FOLD = 100


@dataclass(frozen=True, eq=False)
class Validation:
    excursions: list[Excursion]
    estimates: Floats
    baseline: Floats
    folds: int

    def figures(self) -> dict[str, Any]:
        true = targets(self.excursions)
        subjects = [excursion.subject for excursion in self.excursions]
        directions = [excursion.direction for excursion in self.excursions]
        return {
            "folds": self.folds,
            "subjects": len(set(subjects)),
            "excursions": len(true),
            "float_mape": asdict(mape(true, self.estimates, subjects)),
            "baseline_mape": asdict(mape(true, self.baseline, subjects)),
            "within_direction_r": within_direction_correlation(true, self.estimates, directions),
        }


def validate(
    excursions: Sequence[Excursion], choose: Chooser, seed: int, progress: Progress
) -> Validation:
    """Choose and train as `build` will, on three quarters of the people at a time."""
    folds = subject_folds(excursions, FOLDS, seed)
    many = len({excursion.subject for excursion in excursions}) >= _PEOPLE_FOR_ONE_FOLD
    count = 1 if many else int(folds.max()) + 1
    held_out: list[Excursion] = []
    estimates, means = [], []
    for fold in range(count):
        training, rest = pick(excursions, folds != fold), pick(excursions, folds == fold)
        task = f"Validating, fold {fold + 1} of {count}"
        estimator = fit_estimator(training, choose(training), task=task, progress=progress)
        estimates.append(estimator.predict(rest))
        means.append(baseline(direction_means(training), rest))
        held_out += rest
    return Validation(held_out, np.concatenate(estimates), np.concatenate(means), count)
