"""The direction model: a reach's outline and measures, through 32 ReLU units, to a score for each
direction and each kind of fault. It learns the faults from altered copies of the training reaches.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...firmware_py.scoring import measures
from ...firmware_py.scoring.guard import FAULT_FLAGS, STANCE_INPUTS
from ...firmware_py.scoring.layout import OUTLINE_SIZE
from ...recordings.excursion import Excursion
from ..features.channels import Ints
from ..features.inputs import stance_of
from ..features.squash import Squash, to_float
from ..metrics import Floats
from ..model.network import Weights
from . import faults
from .outline import Outlines, outlines_of

# The share of held-out people's reaches that may raise each of the model's five flags.
FALSE_ALARMS = 0.005

_UNITS = 32
_CLEAN_ROWS, _FAULTY_ROWS = 4000, 4000
_EPOCHS = 30
_NOISE = 0.15
_LEAST_MARGIN = 0.5
_PENALTY = 0.2
# The shares of the rows that are varied harmlessly, and that are told their stance leg.
_VARIED_SHARE, _WITH_STANCE_SHARE = 0.8, 0.75
# The logit of a class that the training rows lack.
_NEVER = -20
# Subtle faults are drawn more often. Counting is enough for clipping and for a long reach.
_TRAINING_FAULTS = (
    *(faults.upside_down, faults.too_short, faults.walking, faults.standing_still),
    *(faults.back_to_front, faults.slipped, faults.stumble, faults.round_the_waist) * 2,
)


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """The int8 inputs, their classes, and the index of the excursion that each was made from."""

    squash: Squash
    inputs: NDArray[np.int8]
    classes: Ints
    sources: Ints


def encode(squash: Squash, outlined: Outlines, stances: Ints) -> NDArray[np.int8]:
    """The model's input, as the belt's guard fills it."""
    values = squash(np.hstack([outlined.outlines, outlined.measures]))
    return np.column_stack([values, np.array(STANCE_INPUTS, np.int8)[stances]])


def training_set(
    excursions: Sequence[Excursion], directions: Sequence[str], gyro_offsets: Ints, seed: int
) -> TrainingSet:
    random = np.random.default_rng(seed)
    sources = np.resize(random.permutation(len(excursions)), _CLEAN_ROWS + _FAULTY_ROWS)
    corrected = [
        replace(one, frames=one.frames - np.append([0, 0, 0], offset), standing=None)
        for one, offset in zip(excursions, gyro_offsets, strict=True)
    ]
    rows, classes = [], []
    for number, source in enumerate(sources.tolist()):
        row = corrected[source]
        if random.random() < _VARIED_SHARE:
            row = faults.inject(row, faults.harmless, random)
        if number < _CLEAN_ROWS:
            classes.append(directions.index(row.direction))
        else:
            fault = _TRAINING_FAULTS[random.integers(len(_TRAINING_FAULTS))]
            row = faults.inject(row, fault, random)
            classes.append(len(directions) + FAULT_FLAGS.index(faults.FAULTS[fault]))
        rows.append(row)
    outlined = outlines_of(rows, directions, np.zeros((len(rows), 3), np.int64))
    # Not every wearing has a standing recording, so the limits alone read these.
    outlined.measures[:, measures.SINCE_STANDING : measures.SINCE_STANDING + 3] = 0
    if not all(excursion.has_gyro for excursion in excursions):
        outlined.outlines[:, OUTLINE_SIZE // 2 :] = outlined.measures[:, measures.GYRO :] = 0
    squash = Squash.fit(np.hstack([outlined.outlines, outlined.measures]))
    # It must also manage without being told the stance leg.
    stances = np.where(
        random.random(len(rows)) < _WITH_STANCE_SHARE, [stance_of(row) for row in rows], -1
    )
    return TrainingSet(squash, encode(squash, outlined, stances), np.array(classes), sources)


def fit_direction_model(
    inputs: NDArray[np.int8], classes: Ints, directions: int, seed: int
) -> Weights:
    """The kernel and bias of each layer. Inputs that never vary get no weight."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    used = np.ptp(inputs.astype(int), axis=0) > 0
    rows = to_float(inputs[:, used])
    rows += _NOISE * np.random.default_rng(seed).standard_normal(rows.shape, np.float32)
    centre = rows.mean(axis=0)
    model = MLPClassifier(
        (_UNITS,), alpha=_PENALTY, learning_rate_init=0.005, max_iter=_EPOCHS, random_state=seed
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(rows - centre, classes)
    kernel = np.zeros((len(used), _UNITS), np.float32)
    kernel[used] = model.coefs_[0]
    # A fold may lack a direction.
    last_kernel = np.zeros((_UNITS, directions + len(FAULT_FLAGS)), np.float32)
    last_bias = np.full(last_kernel.shape[1], _NEVER, np.float32)
    last_kernel[:, model.classes_], last_bias[model.classes_] = (
        model.coefs_[1],
        model.intercepts_[1],
    )
    return [kernel, model.intercepts_[0] - centre @ model.coefs_[0], last_kernel, last_bias]


def logits(weights: Weights, inputs: NDArray[np.int8]) -> Floats:
    kernel, bias, last_kernel, last_bias = weights
    return np.asarray(np.maximum(to_float(inputs) @ kernel + bias, 0) @ last_kernel + last_bias)


def margins(held_out: Floats, asked: Ints) -> list[float]:
    """For each output, by how much it must beat the asked direction's to raise its flag."""
    lead = held_out.max(axis=1) - held_out[np.arange(len(asked)), asked]
    directions = held_out.shape[1] - len(FAULT_FLAGS)
    # The directions share one margin.
    kinds = np.maximum(np.arange(held_out.shape[1]), directions - 1)
    won = kinds[held_out.argmax(axis=1)]
    sizes = [float(np.quantile(lead * (won == kind), 1 - FALSE_ALARMS)) for kind in kinds]
    return [max(size, _LEAST_MARGIN) for size in sizes]
