"""What is chosen on held-out people: trust in the LSTM, a tape's worth, the asymmetry margin."""

import numpy as np
import pytest

from reachbelt.recordings.excursion import Excursion
from reachbelt.train import metrics
from reachbelt.train.choice import cautious_choice, choices_by_others
from reachbelt.train.validation.calibration import fit_calibration
from reachbelt.train.validation.held_out import Validation, lstm_share
from reachbelt.train.validation.intervals import fit_intervals

PEOPLE = 40
FOLDS = np.repeat(np.arange(PEOPLE) % 4, 6)


def noise(seed, size, each=1):
    return np.random.default_rng(seed).normal(0, size, 6 * PEOPLE // each).repeat(each)


def reaches(true):
    stances = ["left"] * 3 + ["right"] * 3
    return [
        Excursion("", np.zeros((9, 6)), f"p{at // 6}", "anterior", nrd, stance=stances[at % 6])
        for at, nrd in enumerate(true)
    ]


def intervals(true, estimates):
    validation = Validation(reaches(true), FOLDS, true, estimates, estimates, 0.0)
    return fit_intervals(validation, ["anterior"])


def test_luck_seldom_beats_the_simple_answer_and_skill_does():
    people = np.arange(PEOPLE)
    draws = np.random.default_rng(0).normal(5, 1, (200, 2, PEOPLE))
    assert np.mean([cautious_choice(errors, people) for errors in draws]) < 0.25
    assert np.mean([cautious_choice(errors - [[0], [0.8]], people) for errors in draws]) > 0.95


def test_nobody_is_judged_by_their_own_choice():
    folds = np.arange(8) // 4
    errors = np.array([1 - folds, folds], float)
    chosen = choices_by_others(errors, np.arange(8), folds)
    assert errors[chosen, np.arange(8)].tolist() == [1] * 8


def test_the_lstm_is_trusted_as_far_as_it_helps():
    true, starts = 60 + noise(0, 5, 6), np.full(6 * PEOPLE, 60.0)
    assert lstm_share(reaches(true), starts, true) == 1
    assert lstm_share(reaches(true), starts, starts * (true / starts) ** 2) == 0.5
    assert lstm_share(reaches(true), starts, 60 + noise(1, 5, 6)) == 0


def test_an_lstm_that_invents_asymmetry_is_not_trusted():
    true, starts = 60 + noise(0, 5, 6), np.full(6 * PEOPLE, 60.0)
    assert lstm_share(reaches(true), starts, true + noise(1, 1, 3)) == 0


@pytest.mark.parametrize(
    ("true", "error", "weights"),
    [
        (60 + noise(0, 8), noise(1, 2), (0, 0)),
        (60 + noise(0, 8), noise(1, 4, 6), (1, 0)),
        (60 + noise(0, 6, 6), noise(1, 4) + noise(2, 4, 6), (1, 1)),
    ],
    ids=["a good model ignores it", "a personal bias is removed", "a steady athlete repeats it"],
)
def test_a_tapes_worth_is_learnt(true, error, weights):
    assert fit_calibration(reaches(true), true + error, FOLDS).weights == pytest.approx(
        weights, abs=0.11
    )


def test_calibration_narrows_the_interval_of_a_personal_bias():
    true = 60 + noise(0, 8)
    found = intervals(true, true + noise(1, 5, 6))
    assert found.calibrated_ratios[0] <= 4097 and found.ratios[0] > 4500


def test_the_asymmetry_margin_is_never_wider_than_answering_none_needs():
    true = 60 + noise(0, 2, 3)
    needed = np.quantile(np.abs(metrics.asymmetry_errors(reaches(true), 0 * true)[0]), 0.9)
    flat, noisy = (intervals(true, 60 + noise(1, size)).asymmetry_margin for size in (0, 2))
    assert noisy <= flat == pytest.approx(100 * needed, rel=0.2)
    assert intervals(true, true + noise(1, 0.3)).asymmetry_margin < flat / 4
