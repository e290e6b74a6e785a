"""All that the belt's guard needs, learnt from the training reaches. It needs no taped reach."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...recordings.excursion import Excursion
from ..features.inputs import stance_of
from ..folds import subject_folds
from ..model.network import Weights
from .direction_model import Lessons, encode, fit_recogniser, logits, make_lessons, margins
from .limits import fit_limits
from .outline import sketch

_FOLDS = 6


@dataclass(frozen=True, eq=False)
class Trust:
    """`margins` and `accuracy` (of the direction, in percent) come from held-out people."""

    lows: list[list[int]]
    highs: list[list[int]]
    gyro: bool
    lessons: Lessons
    weights: Weights
    margins: list[float]
    accuracy: float


def fit_trust(excursions: Sequence[Excursion], directions: Sequence[str], seed: int) -> Trust:
    sketches, count = sketch(excursions, directions), len(directions)
    folds = subject_folds(excursions, _FOLDS, seed)
    gyro = all(excursion.has_gyro for excursion in excursions)
    lessons = make_lessons(excursions, directions, seed)
    inputs = encode(lessons.squash, sketches, np.array([stance_of(one) for one in excursions]))
    weights = fit_recogniser(lessons.inputs, lessons.classes, count, seed)
    held_out = logits(weights, inputs)
    for fold in np.unique(folds):
        rows = folds[lessons.sources] != fold
        others = fit_recogniser(lessons.inputs[rows], lessons.classes[rows], count, seed)
        held_out[folds == fold] = logits(others, inputs[folds == fold])
    accuracy = float(100 * np.mean(held_out[:, :count].argmax(axis=1) == sketches.directions))
    lows, highs = fit_limits(sketches, count, folds, gyro)
    return Trust(
        lows, highs, gyro, lessons, weights, margins(held_out, sketches.directions), accuracy
    )
