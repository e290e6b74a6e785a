"""Pruning and clustering, on a problem small enough to learn in a second."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.cluster import KMeans

from reachbelt.train.model.backend import keras
from reachbelt.train.model.compress import compress
from reachbelt.train.model.estimator import fit_networks
from reachbelt.train.model.recipes import Options, recipe

MATRICES = (0, 1, 3, 4)
RECIPE = recipe(epochs=30)
INPUTS = np.random.default_rng(0).normal(size=(256, 2, 6)).astype(np.float32)
NRD = np.exp(4 + 0.2 * INPUTS[:, 0, 0] + 0.2 * INPUTS[:, 1, 1]).astype(float)
ROWS = INPUTS, NRD, np.zeros(len(NRD), int)


@pytest.fixture(scope="module")
def dense():
    return fit_networks(ROWS, Options(recipe=RECIPE))[0]


@pytest.fixture
def unrolled(monkeypatch):
    """Keras traces two unrolled steps far sooner than a loop. The last test runs the loop."""
    start, call = keras.layers.LSTM.__init__, keras.layers.LSTM.call

    def call_on_two_steps(layer, inputs, mask=None, training=None, initial_state=None):
        inputs.set_shape((None, INPUTS.shape[1], None))
        return call(layer, inputs, mask, training, initial_state)

    monkeypatch.setattr(
        keras.layers.LSTM, "__init__", lambda *a, **k: start(*a, **k | {"unroll": True})
    )
    monkeypatch.setattr(keras.layers.LSTM, "call", call_on_two_steps)


def error(network):
    return np.abs(network.predict(INPUTS) / NRD - 1).mean()


def test_pruning_reaches_its_share_and_fine_tuning_wins_back_the_error(dense, unrolled):
    before = [part.copy() for part in dense.weights]
    pruned = compress(dense, INPUTS, NRD, Options(recipe=RECIPE, prune=0.8))
    cut = [part.copy() for part in before]
    for at in MATRICES:
        assert (pruned.weights[at] == 0).mean() == pytest.approx(0.8, abs=0.002)
        cut[at][np.abs(cut[at]) < np.quantile(np.abs(cut[at]), 0.8)] = 0
    assert error(pruned) < 0.8 * error(replace(dense, weights=cut))
    assert all(map(np.array_equal, dense.weights, before))


def test_clustering_leaves_that_many_values_beats_rounding_and_repeats_to_the_bit(dense, unrolled):
    options = Options(recipe=RECIPE, clusters=4)
    first, second = (compress(dense, INPUTS, NRD, options) for _ in range(2))
    assert [len(np.unique(first.weights[at])) for at in MATRICES] == [4] * 4
    assert all(map(np.array_equal, first.weights, second.weights))
    rounded = list(dense.weights)
    for at in MATRICES:
        means = KMeans(4, random_state=0).fit(rounded[at].reshape(-1, 1))
        rounded[at] = means.cluster_centers_[means.labels_].reshape(rounded[at].shape)
    assert error(first) < error(replace(dense, weights=rounded))


def test_training_applies_both_at_their_limits_and_clustering_keeps_the_zeros():
    (network,) = fit_networks(ROWS, Options(recipe=recipe(epochs=1), prune=0.95, clusters=256))
    for at in MATRICES:
        assert (network.weights[at] == 0).mean() == pytest.approx(0.95, abs=0.002)
        assert np.isfinite(network.weights[at]).all()
