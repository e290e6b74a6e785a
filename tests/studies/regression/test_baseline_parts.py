"""Distances, folds, baselines, host-only inputs and the channel search: all but the network."""

import os
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import tsfel
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reachbelt.common.errors import InputError
from reachbelt.recordings.excursion import Excursion
from reachbelt.recordings.manifest.dataset import load_dataset
from reachbelt.recordings.synth.excursions import cohort
from reachbelt.studies.jobs import Jobs, fingerprint
from reachbelt.studies.regression import baselines, figures, host_inputs, similarity
from reachbelt.studies.regression.cross_validation import CrossValidation
from reachbelt.studies.regression.splits import round_robin
from reachbelt.studies.regression.variants import BASELINES, Settings
from reachbelt.train import metrics
from reachbelt.train.features.inputs import Preprocessing
from reachbelt.train.folds import pick
from reachbelt.train.metrics import targets
from reachbelt.train.model.estimator import fit_base
from reachbelt.train.model.recipes import Options
from reachbelt.train.validation.channel_search import choose_channels


def bumps(people=8, axis=2, gyro=True):
    """Reaches that one axis gives away: a bump as wide and as high as the reach is long."""
    random = np.random.default_rng(0)
    excursions = []
    for index in range(people * 12):
        nrd = random.uniform(50, 100)
        frames = random.normal(0, 8, (200, 6)) + [0, 1000, 0, 0, 0, 0]
        frames[:, axis] += 4 * nrd * np.exp(-(((np.arange(200) - 100) / (nrd - 35)) ** 2))
        subject = f"s{index // 12}"
        excursions.append(
            Excursion(f"{index}.csv", frames.astype(np.int16), subject, "a", nrd, has_gyro=gyro)
        )
    return excursions


def run_baseline(name, excursions):
    split = round_robin(excursions, 4, 0)[0]
    return split, baselines.estimate(name, excursions, split, ["accel_z"], "none")


@pytest.mark.parametrize(("people", "count"), [(3, 3), (8, 8), (25, 10)])
def test_round_robin_tests_and_validates_everyone_once(people, count):
    excursions = bumps(people)
    subjects = np.array([e.subject for e in excursions])
    splits = round_robin(excursions, 10, 0)
    assert len(splits) == count
    assert (sum(split.test for split in splits) == 1).all()
    assert (sum(split.validation for split in splits) == 1).all()
    for split in splits:
        sizes = [len(set(subjects[mask])) for mask in vars(split).values()]
        assert min(sizes) > 0
        assert sum(sizes) == people


@pytest.mark.parametrize("name", list(BASELINES)[1:])
def test_each_baseline_recovers_a_reach_that_the_signal_holds(name):
    excursions = bumps()
    true = targets(excursions)
    split, (estimates, _) = run_baseline(name, excursions)
    _, (means, _) = run_baseline("direction_mean", excursions)
    assert abs(estimates - true)[split.test].mean() < 0.4 * abs(means - true)[split.test].mean()


def two_directions():
    """The long reaches are one direction, and the short ones another."""
    return [replace(e, direction="far" if e.nrd > 75 else "near") for e in bumps()]


def test_ridge_learns_within_directions_whose_means_differ():
    excursions = two_directions()
    true = targets(excursions)
    split, (estimates, _) = run_baseline("ridge", excursions)
    _, (means, _) = run_baseline("direction_mean", excursions)
    assert abs(estimates - true)[split.test].mean() < 0.3 * abs(means - true)[split.test].mean()


def test_the_search_for_a_model_for_each_direction_learns_within_each():
    first = choose_channels(two_directions(), knows_direction=True).steps[0]
    assert first["accel_z"] < 0.3 * first["gyro_x"]


@pytest.mark.parametrize("name", BASELINES)
def test_no_baseline_sees_a_test_target(name):
    excursions = bumps()
    split, (estimates, chosen) = run_baseline(name, excursions)
    altered = [replace(e, nrd=5.0) if t else e for e, t in zip(excursions, split.test, strict=True)]
    _, (again, chosen_again) = run_baseline(name, altered)
    np.testing.assert_array_equal(estimates, again)
    assert chosen == chosen_again


@pytest.mark.parametrize("name", BASELINES)
def test_a_flat_signal_and_an_unseen_direction_still_get_estimates(name):
    excursions = [replace(e, frames=e.frames * 0, direction=e.subject) for e in bumps(4)]
    split, (estimates, _) = run_baseline(name, excursions)
    assert ((estimates > 50) & (estimates < 100))[~split.train].all()


def test_dtw_forgives_a_shift_only_inside_its_band():
    time = np.arange(similarity.POINTS)
    pulses = np.array([np.exp(-(((time - at) / 2) ** 2)) for at in (30, 36, 60)])[:, :, None]
    same, near, far = similarity.dtw_distances(pulses[:1], pulses)[0]
    assert same == 0
    assert near < 1e-6
    assert far == pytest.approx(np.linalg.norm(pulses[0] - pulses[2]))


def test_the_papers_example_of_the_two_edit_distances():
    boat, coat, goat = np.array([[first, 7, 0, 5] for first in (1, 2, 6)], np.int32)
    others = np.array([boat, goat])
    assert similarity.levenshtein_distances(coat[None], others).tolist() == [[1, 1]]
    assert similarity.wagner_fischer_distances(coat[None], others).tolist() == [[1, 4]]


words = st.lists(st.integers(0, similarity.LETTERS - 1), min_size=1, max_size=12)


@given(words, words)
def test_the_aligner_computes_the_wagner_fischer_recurrence(first, second):
    gap = similarity.GAP_COST
    row = [gap * j for j in range(len(second) + 1)]
    for a in first:
        above, row = row, [row[0] + gap]
        for j, b in enumerate(second):
            row.append(min(above[j] + abs(a - b), above[j + 1] + gap, row[j] + gap))
    pair = (np.array([word], np.int32) for word in (first, second))
    assert similarity.wagner_fischer_distances(*pair)[0, 0] == row[-1]


def test_sax_spells_a_ramp_in_order_whatever_its_scale():
    ramp = np.linspace(0, 1, similarity.POINTS)[:, None]
    small, large = similarity.sax_words(np.array([ramp, 500 * ramp + 7]))
    assert small.tolist() == large.tolist() == sorted(small)
    assert set(small) == set(range(similarity.LETTERS))


@pytest.mark.filterwarnings("ignore")
def test_the_three_domains_are_tsfels_own_features_of_the_last_window():
    excursions = bumps(1)[:1]
    series = Preprocessing.fit(excursions, ["accel_z"], "none").series(excursions)
    ours = [host_inputs.tsfel_features(series, d, 2, Jobs()) for d in host_inputs.DOMAINS]
    theirs = tsfel.time_series_features_extractor(
        tsfel.get_features_by_domain(), series[0, 0, -102:].astype(float), fs=51.2, verbose=0
    )
    assert ours[0].shape == (1, 22, 18)
    assert np.sort(np.dstack(ours)[0, -1]) == pytest.approx(np.sort(theirs.values[0]), rel=1e-5)


def test_raw_points_keep_the_slow_motion_and_drop_the_tremor():
    time = np.arange(650) / 51.2
    slow = 500 * np.sin(time)
    series = (slow + 200 * np.sin(2 * np.pi * 11 * time)).astype(np.int16)[None, None]
    assert host_inputs.raw_points(series)[0, 10:-10, 0] == pytest.approx(
        slow[150::5][10:-10], abs=5
    )


def test_scaling_is_fitted_to_the_training_rows():
    values = np.random.default_rng(0).normal(size=(20, 5, 3)).astype(np.float32)
    training = np.arange(20) < 15
    wild = np.where(training[:, None, None], values, 1e6)
    scaled = host_inputs.scaled(wild, training)
    np.testing.assert_array_equal(scaled[:15], host_inputs.scaled(values, training)[:15])
    assert (scaled.min(), scaled.max()) == (-2, 2)


def test_the_search_finds_the_channel_that_holds_the_reach():
    search = choose_channels(bumps(axis=4))
    assert search.channels[0] in ("gyro_y", "gyro_mag", "turn")
    assert search.steps[0]["accel_z"] > 4 * search.steps[0]["gyro_y"]
    assert "accel_z" not in search.channels


def test_the_search_skips_a_missing_gyroscope_and_needs_two_people():
    assert not any("gyro" in name for name in choose_channels(bumps(gyro=False)).steps[0])
    with pytest.raises(InputError, match="two or more"):
        choose_channels(bumps(1))


def test_the_search_finds_height_in_real_pelvis_drops(real_data):
    search = choose_channels(load_dataset(real_data / "pelvis-drop").excursions[::3])
    assert search.channels[0] in ("drop", "height")


def test_a_difference_is_the_paired_t_interval_over_people():
    excursions = bumps()
    true = targets(excursions)
    first, second = true * np.random.default_rng(1).normal(1, [[0.05], [0.2]], (2, len(true)))
    errors = [100 * abs(x / true - 1).reshape(8, 12).mean(axis=1) for x in (first, second)]
    gap = figures.difference(excursions, first, second)
    assert (gap.low, gap.high) == pytest.approx(stats.ttest_rel(*errors).confidence_interval())
    assert metrics.verdict(gap) == "better"
    assert metrics.verdict(figures.difference(excursions, second, first)) == "not better"
    assert metrics.verdict(metrics.Mape(-0.2, -0.5, 0.1)) == "unproven"


def test_errors_are_in_centimetres_only_where_there_is_a_leg_length():
    excursions = [replace(e, leg_length_cm=80.0) if e.subject == "s0" else e for e in bumps(2)]
    known, unknown = figures.subject_figures(excursions, targets(excursions) + 5)
    assert (known.error_cm, known.bias_nrd, known.r) == pytest.approx((4, 5, 1))
    assert unknown.error_cm is None


def test_an_interrupted_study_resumes_and_a_damaged_result_is_redone(tmp_path):
    done = []

    def work(index, stop_at=None):
        if index == stop_at:
            raise KeyboardInterrupt
        done.append(index)
        return [index]

    with pytest.raises(KeyboardInterrupt):
        Jobs(tmp_path, 1).run("", {str(i): partial(work, i, 2) for i in range(4)})
    calls = {str(i): partial(work, i) for i in range(4)}
    jobs = Jobs(tmp_path, 1)
    assert list(jobs.run("", calls).values()) == [[0], [1], [2], [3]]
    assert (done, jobs.resumed) == ([0, 1, 2, 3], 2)
    edits = [("{", ""), ('"version": 1', '"version": 2'), ('"result": [', '"result": [9')]
    for path, edit in zip(tmp_path.iterdir(), edits, strict=False):
        path.write_text(path.read_text().replace(*edit))
    assert list(jobs.run("", calls).values()) == [[0], [1], [2], [3]]
    assert len(done) == 7


def test_parallel_results_come_back_in_order_with_progress():
    seen = []
    jobs = Jobs(workers=2, progress=lambda task, done, total: seen.append((done, total)))
    assert jobs.run("", {str(i): partial(pow, i, 2) for i in range(3)}) == {"0": 0, "1": 1, "2": 4}
    assert seen == [(0, 3), (1, 3), (2, 3), (3, 3)]


def test_an_unwritable_folder_or_a_dead_worker_is_one_plain_error(tmp_path, recwarn):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written"):
        Jobs(tmp_path / "file", 2).run("", {str(i): partial(pow, i, 2) for i in range(9)})
    with pytest.raises(InputError, match="--workers 1"):
        Jobs(workers=2).run("", {str(i): partial(os._exit, 1) for i in range(2)})
    assert not [warning for warning in recwarn if "tasks" in str(warning.message)]


def test_any_change_to_the_data_changes_its_fingerprint():
    first, *rest = cohort(1).excursions
    changes = [{}, {"nrd": 1.0}, {"subject": "x"}, {"frames": first.frames + 1}, {"standing": None}]
    assert len({fingerprint([replace(first, **change), *rest]) for change in changes}) == 5


def test_the_linear_baseline_is_the_models_own_fit_for_that_seed():
    excursions = cohort(24).excursions
    study = CrossValidation(excursions, Settings(folds=3, seed=4), Jobs(workers=1))
    split, found = study.splits[0], study.baseline("linear_fit")[0]["estimates"]

    def fitted(seed):
        base = fit_base(pick(excursions, split.train), Options(seed=seed))
        return base.base_estimates(excursions)[~split.train].tolist()

    assert found == fitted(4) != fitted(0)
