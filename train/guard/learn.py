"""All that the belt's guard needs, learnt from the training reaches. It needs no taped reach."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...recordings.excursion import Excursion
from ..features.inputs import stance_of
from ..features.movement import measured
from ..folds import subject_folds
from ..model.network import Weights
from .direction_model import TrainingSet, encode, fit_direction_model, logits, margins, training_set
from .limits import fit_limits
from .outline import outlines_of

_FOLDS = 6


@dataclass(frozen=True, eq=False)
class LearntGuard:
    """The guard's limits and its direction model.

    `margins` and `accuracy` (of the direction, in percent) come from held-out people.
    """

    lows: list[list[int]]
    highs: list[list[int]]
    gyro: bool
    examples: TrainingSet
    weights: Weights
    margins: list[float]
    accuracy: float


def fit_guard(excursions: Sequence[Excursion], directions: Sequence[str], seed: int) -> LearntGuard:
    offsets = np.array([one.gyro_offset for one in measured(excursions)])
    outlined, count = outlines_of(excursions, directions, offsets), len(directions)
    folds = subject_folds(excursions, _FOLDS, seed)
    gyro = all(excursion.has_gyro for excursion in excursions)
    examples = training_set(excursions, directions, offsets, seed)
    inputs = encode(examples.squash, outlined, np.array([stance_of(one) for one in excursions]))
    weights = fit_direction_model(examples.inputs, examples.classes, count, seed)
    held_out = logits(weights, inputs)
    for fold in np.unique(folds):
        rows = folds[examples.sources] != fold
        others = fit_direction_model(examples.inputs[rows], examples.classes[rows], count, seed)
        held_out[folds == fold] = logits(others, inputs[folds == fold])
    accuracy = float(100 * np.mean(held_out[:, :count].argmax(axis=1) == outlined.directions))
    lows, highs = fit_limits(outlined, count, folds, gyro)
    return LearntGuard(
        lows, highs, gyro, examples, weights, margins(held_out, outlined.directions), accuracy
    )
