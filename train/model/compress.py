"""Prunes and clusters the LSTM weights with tensorflow-model-optimization, fine-tuning as it goes.

The model stays a dense int8 .tflite, so neither saves cycles or heap.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..metrics import Floats
from .backend import keras, quiet
from .network import Inputs, Network, Weights, keras_model
from .recipes import Options

with quiet():
    import tensorflow_model_optimization as tfmot

# The share of the pruning run over which weights go. The rest of it recovers from their loss.
_THINNING = 0.6
_THINNING_ROUNDS = 20
# k-means needs a weight for each cluster, and pruning may leave 51. Many can start evenly spaced.
_MOST_MEANS = 32


def compress(network: Network, inputs: Inputs, targets: Floats, options: Options) -> Network:
    """Prune, then cluster with the zeros kept. Biases and the 16 dense weights are only tuned."""
    outputs = network.scale.to_output(targets)
    weights = network.weights
    with quiet():
        if options.prune:
            weights = _prune(weights, inputs, outputs, options)
        if options.clusters:
            weights = _cluster(weights, inputs, outputs, options)
    return replace(network, weights=weights)


def _prune(weights: Weights, inputs: Inputs, outputs: Inputs, options: Options) -> Weights:
    sparsity = tfmot.sparsity.keras
    steps = max(options.recipe.step_count(len(outputs)) // 2, 2)
    every = max(int(steps * _THINNING) // _THINNING_ROUNDS, 1)
    # Masks change only every so many steps, so the last change must fall on such a step.
    last = int(steps * _THINNING) // every * every
    schedule = sparsity.PolynomialDecay(0.0, options.prune, 0, last, frequency=every)
    model = _wrapped(
        weights, inputs, options.seed, lambda layer: sparsity.prune_low_magnitude(layer, schedule)
    )
    _tune(model, inputs, outputs, options, steps, 1 / 3, [sparsity.UpdatePruningStep()])
    return list(sparsity.strip_pruning(model).get_weights())


def _cluster(weights: Weights, inputs: Inputs, outputs: Inputs, options: Options) -> Weights:
    clustering = tfmot.clustering.keras
    starts = clustering.CentroidInitialization
    start = starts.KMEANS_PLUS_PLUS if options.clusters <= _MOST_MEANS else starts.LINEAR

    def wrap(layer: Any) -> Any:
        return clustering.cluster_weights(
            layer, options.clusters, start, preserve_sparsity=bool(options.prune)
        )

    model = _wrapped(weights, inputs, options.seed, wrap)
    steps = max(options.recipe.step_count(len(outputs)) // 4, 1)
    _tune(model, inputs, outputs, options, steps, 1 / 5, [])
    return list(clustering.strip_clustering(model).get_weights())


def _wrapped(weights: Weights, inputs: Inputs, seed: int, wrap: Callable[[Any], Any]) -> Any:
    _, steps, width = inputs.shape
    model = keras_model(steps, width, seed=seed)
    model.set_weights(weights)
    return keras.models.clone_model(
        model,
        clone_function=lambda layer: wrap(layer) if isinstance(layer, keras.layers.LSTM) else layer,
    )


def _tune(
    model: Any,
    inputs: Inputs,
    outputs: Inputs,
    options: Options,
    steps: int,
    pace: float,
    callbacks: list[Any],
) -> None:
    """The recipe's loss and optimiser, at `pace` times its learning rate."""
    recipe = options.recipe
    random = np.random.default_rng(options.seed)

    def batches() -> Iterator[tuple[Inputs, Inputs]]:
        while True:
            rows = random.integers(len(outputs), size=recipe.batch)
            noise = random.standard_normal(inputs[rows].shape, np.float32)
            yield inputs[rows] + recipe.input_noise * noise, outputs[rows]

    rate = pace * recipe.learning_rate
    if recipe.paper:
        model.compile(keras.optimizers.Adagrad(rate, jit_compile=False), "mse")
    else:
        schedule = keras.optimizers.schedules.CosineDecay(rate, steps)
        model.compile(keras.optimizers.Adam(schedule, clipnorm=1.0, jit_compile=False), "mae")
    model.fit(batches(), steps_per_epoch=steps, callbacks=callbacks, shuffle=False, verbose=0)
