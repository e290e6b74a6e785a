"""The direction model: a reach's outline through 24 ReLU units to a softmax."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from ..firmware_py.scoring.layout import OUTLINE_SIZE
from .channels import Ints
from .metrics import Floats
from .network import Weights
from .outline import Sketches
from .squash import Squash, to_float

# The share of held-out people's reaches that may be warned of as the wrong direction.
FALSE_WARNINGS = 0.01

_UNITS = 24
_ROWS_SEEN = 150_000
_LEAST_SURE = 0.8


@dataclass(frozen=True, eq=False)
class Recogniser:
    """`weights` holds the kernel and bias of each layer. Without `gyro`, it ignores that half."""

    squash: Squash
    weights: Weights
    gyro: bool

    def inputs(self, sketches: Sketches) -> NDArray[np.int8]:
        return self.squash(sketches.outlines)

    def probabilities(self, sketches: Sketches) -> Floats:
        kernel, bias, last_kernel, last_bias = self.weights
        hidden = np.maximum(to_float(self.inputs(sketches)) @ kernel + bias, 0)
        return softmax(hidden @ last_kernel + last_bias, axis=1)


def fit_recogniser(sketches: Sketches, directions: int, gyro: bool, seed: int) -> Recogniser:
    squash = Squash.fit(sketches.outlines)
    used = OUTLINE_SIZE if gyro else OUTLINE_SIZE // 2
    inputs = to_float(squash(sketches.outlines))[:, :used]
    # Noisy copies keep it from learning the few people in a small set by heart.
    random = np.random.default_rng(seed)
    copies = max(3000 // len(inputs), 1)
    inputs = np.tile(inputs, (copies, 1))
    inputs += 0.4 * random.standard_normal(inputs.shape, np.float32)
    model = MLPClassifier(
        (_UNITS,),
        alpha=0.05,
        learning_rate_init=0.005,
        max_iter=max(_ROWS_SEEN // len(inputs), 5),
        random_state=seed,
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(inputs, np.tile(sketches.directions, copies))
    kernel = np.zeros((OUTLINE_SIZE, _UNITS), np.float32)
    kernel[:used] = model.coefs_[0]
    # scikit-learn has one output for two classes, and none for a class that it never saw.
    last_kernel = np.zeros((_UNITS, directions), np.float32)
    last_bias = np.full(directions, -20, np.float32)
    last_bias[model.classes_] = 0
    known = model.classes_[-len(model.intercepts_[1]) :]
    last_kernel[:, known], last_bias[known] = model.coefs_[1], model.intercepts_[1]
    return Recogniser(squash, [kernel, model.intercepts_[0], last_kernel, last_bias], gyro)


def sure_level(probabilities: Floats, directions: Ints) -> int:
    """The int8 softmax output from which the belt warns, given held-out people. 128 is never."""
    wrong = np.where(probabilities.argmax(axis=1) == directions, 0, probabilities.max(axis=1))
    level = max(float(np.quantile(wrong, 1 - FALSE_WARNINGS, method="higher")), _LEAST_SURE)
    return min(int(level * 256) + 1, 256) - 128
