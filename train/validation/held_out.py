"""Estimates for people whom the model was not trained on, and the LSTM's share."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.progress import Progress
from ...recordings.excursion import Excursion
from ..choice import cautious_choice, choices_by_others
from ..folds import pick, subject_folds
from ..metrics import (
    Floats,
    baseline,
    direction_means,
    invents_asymmetry,
    mape,
    paired_change,
    relative_errors,
    targets,
    verdict,
    within_direction_correlation,
)
from ..model.estimator import fit_estimator
from ..model.recipes import Options

# Gives the options to train with, knowing only the training excursions.
Chooser = Callable[[Sequence[Excursion]], Options]

FOLDS = 4
_SHARES = np.linspace(0, 1, 11)


@dataclass(frozen=True, eq=False)
class Validation:
    """Each excursion's estimates while its person was held out. The paper's has no `linear`.

    `lstm_share` is how much of the network's correction to apply. No estimate uses a share that
    its person chose.
    """

    excursions: Sequence[Excursion]
    folds: NDArray[np.int64]
    baseline: Floats
    linear: Floats | None
    estimates: Floats
    lstm_share: float

    def figures(self) -> dict[str, Any]:
        true = targets(self.excursions)
        subjects = [excursion.subject for excursion in self.excursions]
        directions = [excursion.direction for excursion in self.excursions]
        linear = None if self.linear is None else asdict(mape(true, self.linear, subjects))
        change = paired_change(true, self.estimates, self.baseline, subjects)
        return {
            "folds": len(set(self.folds)),
            "subjects": len(set(subjects)),
            "excursions": len(true),
            "float_mape": asdict(mape(true, self.estimates, subjects)),
            "linear_mape": linear,
            "baseline_mape": asdict(mape(true, self.baseline, subjects)),
            "against_baseline": asdict(change),
            "verdict": verdict(change),
            "lstm_share": self.lstm_share,
            "within_direction_r": within_direction_correlation(true, self.estimates, directions),
        }


def validate(
    excursions: Sequence[Excursion], choose: Chooser, seed: int, progress: Progress
) -> Validation:
    """Choose and train as `build` will, on three quarters of the people at a time."""
    folds = subject_folds(excursions, FOLDS, seed)
    count = int(folds.max()) + 1
    means, bases, corrected = np.empty((3, len(excursions)))
    for fold in range(count):
        held = folds == fold
        training, rest = pick(excursions, ~held), pick(excursions, held)
        task = f"Validating, fold {fold + 1} of {count}"
        estimator = fit_estimator(training, choose(training), task=task, progress=progress)
        means[held] = baseline(direction_means(training), rest)
        bases[held], corrected[held] = estimator.base_estimates(rest), estimator.predict(rest)
    if not estimator.linear:
        return Validation(excursions, folds, means, None, corrected, 1.0)
    subjects = np.array([excursion.subject for excursion in excursions])
    _, blends, errors = _blends(excursions, bases, corrected)
    estimates = blends[choices_by_others(errors, subjects, folds), np.arange(len(folds))]
    share = lstm_share(excursions, bases, corrected)
    return Validation(excursions, folds, means, bases, estimates, share)


def lstm_share(held_out: Sequence[Excursion], bases: Floats, corrected: Floats) -> float:
    """How much of the way from the linear fit to its full correction these people favour."""
    shares, _, errors = _blends(held_out, bases, corrected)
    return round(float(shares[cautious_choice(errors, [one.subject for one in held_out])]), 2)


def _blends(
    held_out: Sequence[Excursion], bases: Floats, corrected: Floats
) -> tuple[Floats, Floats, Floats]:
    """The shares that may be chosen, and the estimates and errors of each."""
    blends = bases * (corrected / bases) ** _SHARES[:, None]
    allowed = ~invents_asymmetry(held_out, blends) | (_SHARES == 0)
    return _SHARES[allowed], blends[allowed], relative_errors(targets(held_out), blends[allowed])
