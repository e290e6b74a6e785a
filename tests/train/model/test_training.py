from dataclasses import replace

import numpy as np
import pytest

from reachbelt.recordings import synth
from reachbelt.recordings.excursion import Excursion
from reachbelt.train import metrics
from reachbelt.train.features.inputs import Preprocessing
from reachbelt.train.model.estimator import fit_estimator
from reachbelt.train.model.network import keras_model
from reachbelt.train.model.recipes import Options, recipe
from reachbelt.train.validation import held_out
from reachbelt.train.validation.intervals import bound


@pytest.fixture(scope="module")
def people():
    return synth.cohort(4).excursions


def test_the_fused_kernel_has_the_outputs_and_gradients_of_keras():
    from reachbelt.train.model.backend import tf
    from reachbelt.train.model.fused import forward

    model = keras_model(22, 18)
    inputs = np.random.default_rng(0).standard_normal((5, 22, 18), np.float32)
    with tf.GradientTape(persistent=True) as tape:
        ours, theirs = forward(model.weights, inputs), model(inputs)[:, 0]
    np.testing.assert_allclose(ours, theirs, atol=1e-5)
    gradients = (tape.gradient(outputs, model.weights) for outputs in (ours, theirs))
    for one, other in zip(*gradients, strict=True):
        np.testing.assert_allclose(one, other, atol=1e-4)


def test_the_seed_fixes_the_tflite(people, monkeypatch):
    from reachbelt.quantize.convert import quantise
    from reachbelt.train.model import fit

    monkeypatch.setattr(fit, "_first_weights", fit._first_weights.__wrapped__)
    options = Options(recipe=replace(recipe(epochs=2), augment_to=150))
    first, again, other = (fit_estimator(people, replace(options, seed=s)) for s in (1, 1, 2))
    files = [quantise(one.networks[0], one.inputs(people)).model for one in (first, again)]
    assert files[0] == files[1]
    assert not np.array_equal(first.predict(people), other.predict(people))


def test_the_papers_recipe_learns_the_raw_target(people):
    paper = recipe("paper")
    assert (paper.learning_rate, paper.batch, paper.epochs) == (0.02, 100, 50)
    estimator = fit_estimator(people, Options(recipe=paper), validation=people)
    network = estimator.networks[0]
    assert (estimator.preprocessing.channels, estimator.linear) == (("accel_z",), None)
    assert estimator.inputs(people).shape[1:] == (22, 18)
    assert not network.scale.logarithmic
    assert network.history[-1][0] == 50
    assert network.history[-1][1] < network.history[0][1] - 1 < 30


def test_validation_never_estimates_a_person_that_it_trained_on(people, monkeypatch):
    class Spy:
        def __init__(self, training, *_, **__):
            self.subjects, self.linear = {one.subject for one in training}, None

        def base_estimates(self, rest):
            return np.ones(len(rest))

        def predict(self, rest):
            return np.array([float(one.subject in self.subjects) for one in rest])

    monkeypatch.setattr(held_out, "fit_estimator", Spy)
    result = held_out.validate(people, lambda _: Options(), 0, lambda *_: None)
    assert len(result.estimates) == len(people)
    assert not result.estimates.any()


@pytest.mark.parametrize(
    ("normalise", "expected"),
    [
        ("subject", [-250, -50, 50, 250]),
        ("direction", [-100, 100, -100, 100]),
        ("example", [0, 0, 0, 0]),
        ("standing", [60, 260, 360, 560]),
        ("none", [100, 300, 400, 600]),
    ],
)
def test_each_normalisation_subtracts_its_own_mean(normalise, expected):
    def flat(level):
        return np.full((50, 6), level, np.int16)

    rows = [(100, "a"), (300, "a"), (400, "b"), (600, "b")]
    ours = [Excursion("", flat(level), "s", name, standing=flat(40)) for level, name in rows]
    everyone = ours + [replace(one, subject="t", frames=one.frames * 2) for one in ours]
    series = Preprocessing.fit(everyone, ["accel_z"], normalise).series(everyone)[:4, 0]
    assert series[:, -1].tolist() == expected
    assert not series[:, :600].any()


def test_mape_intervals_hold_the_truth_when_errors_go_by_person():
    random = np.random.default_rng(0)
    subjects = np.repeat(np.arange(12), 18)
    held = 0
    for _ in range(300):
        errors = random.normal(8, 2, 12)[subjects] + random.normal(0, 0.5, len(subjects))
        mape = metrics.mape(np.full(len(errors), 100), 100 + errors, subjects)
        held += mape.low <= 8 <= mape.high
    assert 0.91 <= held / 300 <= 0.99


def test_knowing_the_direction_alone_has_no_correlation_within_it():
    true, directions = [58, 62, 100, 104], list("aabb")
    assert metrics.within_direction_correlation(true, [60, 60, 102, 102], directions) is None
    assert metrics.within_direction_correlation(true, [61, 59, 103, 101], directions) == -1


def test_conformal_bounds_cover_new_people():
    random = np.random.default_rng(0)

    def errors(people):
        return (random.normal(size=(people, 1)) + random.normal(0, 0.3, (people, 18))).ravel()

    subjects = np.repeat(np.arange(25), 18)
    covered = [np.mean(np.abs(errors(50)) <= bound(errors(25), subjects)) for _ in range(100)]
    assert 0.9 <= np.mean(covered) <= 0.94
