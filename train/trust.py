"""All that the belt's guard needs, learnt from the training reaches. It needs no taped reach."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..recordings.excursion import Excursion
from .folds import subject_folds
from .limits import fit_limits
from .outline import sketch
from .recogniser import Recogniser, fit_recogniser, sure_level

_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Trust:
    """`settings` is scorer.json's "guard". `accuracy` is on held-out people, in percent."""

    settings: dict[str, Any]
    recogniser: Recogniser | None = None
    inputs: NDArray[np.int8] | None = None
    accuracy: float | None = None


def fit_trust(excursions: Sequence[Excursion], directions: Sequence[str], seed: int) -> Trust:
    sketches, count = sketch(excursions, directions), len(directions)
    folds = subject_folds(excursions, _FOLDS, seed)
    gyro = all(excursion.has_gyro for excursion in excursions)
    lows, highs = fit_limits(sketches, count, folds, gyro)
    settings: dict[str, Any] = {"lows": lows, "highs": highs}
    if count < 2:
        return Trust(settings)
    held_out = np.empty((len(excursions), count))
    for fold in np.unique(folds):
        model = fit_recogniser(sketches[folds != fold], count, gyro, seed)
        held_out[folds == fold] = model.probabilities(sketches[folds == fold])
    model = fit_recogniser(sketches, count, gyro, seed)
    sure = sure_level(held_out, sketches.directions)
    settings |= {"squash": model.squash.rows(), "sure": sure, "gyro": gyro}
    accuracy = float(100 * np.mean(held_out.argmax(axis=1) == sketches.directions))
    return Trust(settings, model, model.inputs(sketches), accuracy)
