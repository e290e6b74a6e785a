"""The linear fit, which is all that a small cohort's model has."""

from dataclasses import replace

import numpy as np
import pytest

from reachbelt.recordings import synth
from reachbelt.recordings.synth.errors import with_sensor_errors
from reachbelt.train import metrics
from reachbelt.train.model.estimator import fit_base
from reachbelt.train.model.recipes import Options


@pytest.fixture(scope="module")
def people():
    return synth.cohort(20, seed=3).excursions, with_sensor_errors(synth.cohort(25, 4).excursions)


def against_the_mean(training, test):
    true, means = metrics.targets(test), metrics.baseline(metrics.direction_means(training), test)
    ours = fit_base(training, Options()).base_estimates(test)
    return np.abs(ours / true - 1).mean() / np.abs(means / true - 1).mean()


def test_twenty_people_beat_guessing_on_other_sensors(people):
    assert against_the_mean(*people) < 0.95


def test_with_nothing_to_learn_it_stays_near_the_mean(people):
    training, test = people
    order = np.random.default_rng(0).permutation(20)
    shuffled = [
        replace(one, nrd=training[18 * order[at // 18] + at % 18].nrd)
        for at, one in enumerate(training)
    ]
    assert against_the_mean(shuffled, test) < 1.03


def test_a_mistyped_tape_does_not_bend_it(people):
    training, test = people
    typed = [
        replace(one, nrd=one.nrd / 10) if at % 90 == 0 else one for at, one in enumerate(training)
    ]
    clean, bent = (fit_base(some, Options()).base_estimates(test) for some in (training, typed))
    assert np.abs(bent / clean - 1).mean() < 0.015


def test_people_with_no_leg_length_or_gyroscope_can_be_learnt_from_and_scored(people):
    def bare(excursions):
        keep = np.array([1, 1, 1, 0, 0, 0], np.int16)
        changes = {"has_gyro": False, "standing": None, "leg_length_cm": None}
        return [replace(one, frames=one.frames * keep, **changes) for one in excursions]

    training, test = people
    assert against_the_mean(bare(training), test) < 1
    assert against_the_mean(training, bare(test[:270])) < 1.02
