"""Fits one network. Every random draw comes from the seed, so a run repeats to the bit."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from ..metrics import Floats, relative_errors
from .backend import keras, tf
from .fused import forward
from .network import Inputs, Network, Scale, Weights, keras_model
from .recipes import Recipe

_CURVE_POINTS = 25
_CURVE_ROWS = 1000
_WARM_UP = 0.05
_STEPS_A_TICK = 50


def fit(
    inputs: Inputs,
    targets: Floats,
    recipe: Recipe,
    seed: int,
    *,
    start: Network | None = None,
    validation: tuple[Inputs, Floats] | None = None,
    tick: Callable[[int, int], None] = lambda done, total: None,
) -> Network:
    """Train one network to give the targets.

    `inputs` has shape (rows, steps, width). `start` is a network to fine-tune, briefly.

    The validation rows only draw the learning curve: nothing is chosen on them.
    """
    scale = start.scale if start else _scale(targets, recipe)
    _, steps, width = inputs.shape
    first = start.weights if start else _first_weights(steps, width, seed)
    total = max(recipe.step_count(len(targets)) // (4 if start else 1), 1)
    trainer = _Trainer(first, recipe, total, recipe.learning_rate / (3 if start else 1))
    outputs = scale.to_output(targets)
    random = np.random.default_rng(seed)
    history = []
    for step, rows in enumerate(_batches(len(targets), recipe.batch, total, random), 1):
        batch = inputs[rows]
        if recipe.input_noise:
            batch = batch + recipe.input_noise * random.standard_normal(batch.shape, np.float32)
        trainer.step(batch, outputs[rows], np.array([seed, step]))
        if step % _STEPS_A_TICK == 0 or step == total:
            tick(step, total)
        if validation and (step % max(total // _CURVE_POINTS, 1) == 0 or step == total):
            some = slice(None, None, math.ceil(len(targets) / _CURVE_ROWS))
            errors = [
                float(
                    100 * relative_errors(y, scale.to_target(forward(trainer.weights(), x))).mean()
                )
                for x, y in ((inputs[some], targets[some]), validation)
            ]
            history.append((step / math.ceil(len(targets) / recipe.batch), errors[0], errors[1]))
    return Network([part.numpy() for part in trainer.weights()], scale, history)


@lru_cache(16)
def _first_weights(steps: int, width: int, seed: int) -> Weights:
    """Every fold starts from the same ones, and Keras takes a second to make them."""
    return list(keras_model(steps, width, seed=seed).get_weights())


def _scale(targets: Floats, recipe: Recipe) -> Scale:
    if recipe.paper:
        # The paper does not say where the output starts. From zero, its 50 epochs of Adagrad
        # cannot climb to half a reach.
        return Scale(float(targets.mean()))
    return Scale(float(np.log(targets).mean()), max(float(np.log(targets).std()), 1e-3), True)


def _batches(rows: int, size: int, total: int, random: np.random.Generator) -> Iterator[Any]:
    for step in range(total):
        at = step % math.ceil(rows / size) * size
        if at == 0:
            order = random.permutation(rows)
        yield order[at : at + size]


class _Trainer:
    """All weights live in one variable: on so small a network, time goes on the number of ops."""

    def __init__(self, first: Weights, recipe: Recipe, total: int, rate: float) -> None:
        self._shapes = [part.shape for part in first]
        self._flat = tf.Variable(np.concatenate([part.ravel() for part in first]))
        self._paper = recipe.paper
        if recipe.paper:
            self._optimiser = keras.optimizers.Adagrad(rate, jit_compile=False)
        else:
            warm = int(total * _WARM_UP)
            schedule = keras.optimizers.schedules.CosineDecay(
                rate / 10, total - warm, warmup_target=rate, warmup_steps=max(warm, 1)
            )
            self._optimiser = keras.optimizers.AdamW(
                schedule, recipe.weight_decay, clipnorm=1.0, jit_compile=False
            )
        self._optimiser.build([self._flat])
        self.step = tf.function(self._step, reduce_retracing=True, autograph=False)

    def weights(self) -> list[Any]:
        parts = tf.split(self._flat, [math.prod(shape) for shape in self._shapes])
        return [tf.reshape(part, shape) for part, shape in zip(parts, self._shapes, strict=True)]

    def _step(self, inputs: Any, outputs: Any, seed: Any) -> None:
        with tf.GradientTape() as tape:
            errors = forward(self.weights(), inputs, seed) - outputs
            loss = tf.reduce_mean(tf.square(errors) if self._paper else tf.abs(errors))
        self._optimiser.apply_gradients([(tape.gradient(loss, self._flat), self._flat)])
