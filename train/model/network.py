"""The paper's network in Keras: LSTM 32, LSTM 16, dense 1, with 20 % dropout."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..metrics import Floats

UNITS = (32, 16)
DROPOUT = 0.2

Inputs = NDArray[np.float32]
# In Keras's order: kernel, recurrent kernel and bias of each LSTM, then the dense kernel and bias.
Weights = list[NDArray[np.float32]]
WEIGHT_ARRAYS = 3 * len(UNITS) + 2


@dataclass(frozen=True)
class Scale:
    """The network's output is (target - centre) / spread, of the target or of its logarithm.

    The target is the reach, or with a linear fit the factor from that fit to the reach.
    """

    centre: float = 0.0
    spread: float = 1.0
    logarithmic: bool = False

    def to_output(self, target: Floats) -> Inputs:
        level = np.log(target) if self.logarithmic else target
        return ((level - self.centre) / self.spread).astype(np.float32)

    def to_target(self, output: ArrayLike) -> Floats:
        level = np.asarray(output, float) * self.spread + self.centre
        return np.exp(level) if self.logarithmic else level

    def shrunk(self, share: float) -> "Scale":
        """The scale whose factors are these to the power of `share`."""
        return Scale(self.centre * share, self.spread * share, self.logarithmic)


@dataclass(frozen=True, eq=False)
class Network:
    """A trained network's weights, and the scale of its output.

    `history` holds (epoch, training MAPE, validation MAPE), if `fit` had validation rows.
    """

    weights: Weights
    scale: Scale
    history: list[tuple[float, float, float]] = field(default_factory=list)

    def predict(self, inputs: Inputs) -> Floats:
        """The target for each row of shape (steps, width), from Keras's own layers."""
        model = _shared_model(*inputs.shape[1:])
        model.set_weights(self.weights)
        parts = [model(inputs[at : at + 1024]).numpy() for at in range(0, len(inputs), 1024)]
        return self.scale.to_target(np.concatenate(parts)[:, 0])


def keras_model(steps: int, width: int, batch: int | None = None, seed: int = 0) -> Any:
    """A new model. Its layers have fixed names, which end up in the .tflite."""
    from .backend import keras

    layers, initialisers = keras.layers, keras.initializers
    stack = [layers.InputLayer((steps, width), batch_size=batch, name="features")]
    for index, units in enumerate(UNITS):
        lstm = layers.LSTM(
            units,
            return_sequences=index == 0,
            kernel_initializer=initialisers.GlorotUniform(seed + index),
            recurrent_initializer=initialisers.Orthogonal(seed=seed + index),
            name=f"lstm{index + 1}",
        )
        stack += [lstm, layers.Dropout(DROPOUT, seed=seed + index, name=f"dropout{index + 1}")]
    stack.append(
        layers.Dense(1, kernel_initializer=initialisers.GlorotUniform(seed + 2), name="reach")
    )
    return keras.Sequential(stack, name="reachbelt")


_shared_model = cache(keras_model)
