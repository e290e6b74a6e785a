"""`evaluate`: once with the real network, then with a stand-in whose errors are known."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import joblib
import numpy as np
import pytest
from sklearn.metrics import mean_absolute_percentage_error

from reachbelt.common.errors import InputError
from reachbelt.quantize import tflm
from reachbelt.recordings.excursion import Dataset
from reachbelt.recordings.synth.excursions import cohort
from reachbelt.recordings.synth.folder import write_cohort
from reachbelt.report.studies.evaluation import write_evaluation
from reachbelt.studies.jobs import Jobs
from reachbelt.studies.regression import cross_validation, network
from reachbelt.studies.regression.evaluate import evaluate
from reachbelt.studies.regression.splits import round_robin
from reachbelt.studies.regression.variants import ABLATIONS, Settings, Variant, parse_names
from reachbelt.train.features import movement
from reachbelt.train.metrics import targets
from reachbelt.train.model.recipes import Options, recipe

FOLDS = ("model_fold", "ablation_fold", "host_only_fold")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("cohort"), 3).manifest.parent


@pytest.fixture(scope="module")
def people():
    """Five people, with one short reach in each direction."""
    reaches = [replace(e, frames=e.frames[::8]) for e in cohort(5).excursions[::6]]
    return Dataset(Path("clinic", "manifest.csv"), reaches)


@pytest.fixture
def stand_in(monkeypatch):
    """Replaces the network by `answer(excursions, options, split)`, and lists its calls."""

    def install(answer=lambda excursions, options, split: 1.02 * targets(excursions)):
        calls = []

        def fold(excursions, options, *rest):
            calls.append((options, *rest))
            estimates = answer(excursions, options, rest[-1])[~rest[-1].train]
            curves = [[(1, 9.0, 9.5), (2, 7.0, 8.0)]]
            return {"estimates": [*estimates], "int8": [*(1.01 * estimates)], "curves": curves}

        for name in FOLDS:
            monkeypatch.setattr(cross_validation, name, fold)
        return calls

    return install


def page(evaluation, folder):
    return write_evaluation(evaluation, folder)["html"].read_text(encoding="utf-8")


def test_the_command_trains_quantises_reports_and_resumes(cli, folder, tmp_path, monkeypatch):
    convert = network._int8_estimates

    def convert_once(*given):
        # A conversion takes ten seconds, so later folds repeat their float estimates.
        monkeypatch.setattr(network, "_int8_estimates", lambda model, _, some: model.predict(some))
        return convert(*given)

    monkeypatch.setattr(network, "_int8_estimates", convert_once)
    arguments = (
        "evaluate",
        folder,
        "--out",
        tmp_path,
        "--epochs",
        2,
        "--workers",
        1,
        "--recipe",
        "paper",
    )
    result = cli(*arguments, "--json").json
    assert (result["folds"], result["subjects"], result["synthetic"]) == (3, 3, True)
    with (tmp_path / "evaluation.csv").open() as text:
        rows = list(csv.DictReader(text))
    measured = [float(row["measured_nrd"]) for row in rows]
    for key, column in (("float", "float"), ("int8", "int8"), ("baseline", "direction_mean")):
        estimates = [float(row[f"{column}_nrd"]) for row in rows]
        theirs = 100 * mean_absolute_percentage_error(measured, estimates)
        assert result[f"{key}_mape"] == pytest.approx(theirs, abs=0.01)
    # This shows the wiring only: a network that has seen one person quantises poorly.
    assert 0 < result["int8_score_gap"] < 1
    assert len({(row["subject"], row["fold"]) for row in rows}) == 3
    html = Path(result.pop("page")).read_text(encoding="utf-8")
    assert json.loads((tmp_path / "evaluation.json").read_text()) == result
    for part in ("Synthetic people", "Bland-Altman", "Learning curves", "Worst subjects"):
        assert part in html

    monkeypatch.setattr(cross_validation, "model_fold", lambda *_: pytest.fail("trained again"))
    again = cli(*arguments)
    assert again.code == 0
    assert f"{result['int8_mape']:.2f}" in again.out
    assert "27 finished steps" in again.err


def test_a_host_only_network_learns_each_direction_and_never_sees_a_test_target():
    excursions = cohort(6).excursions
    true = targets(excursions)
    split = round_robin(excursions, 6, 0)[0]
    # The input is the reach over its direction's usual size, so the direction must be known.
    usual = np.array([60 if e.direction == "anterior" else 102 for e in excursions])
    inputs = np.tile((true / usual)[:, None, None], (1, 2, 1)).astype(np.float32)
    options = Options(per_direction=True, recipe=replace(recipe(epochs=400), batch=100))
    hidden = [
        replace(e, nrd=np.nan) if t else e for e, t in zip(excursions, split.test, strict=True)
    ]
    estimates = network.host_only_fold(hidden, options, inputs, split)["estimates"]
    assert np.abs(estimates / true[~split.train] - 1).mean() < 0.1


@pytest.mark.skipif(not tflm.available(), reason="tflite-micro has no wheel here")
def test_without_tflm_the_belts_interpreter_gives_the_same_outputs(bundle_v1, monkeypatch):
    model = max(bundle_v1.rglob("*.tflite"), key=lambda path: path.stat().st_size).read_bytes()
    rows = np.random.default_rng(0).integers(-128, 128, (3, 22, 18), np.int8)
    theirs = tflm.outputs(model, rows)[:, 0]
    monkeypatch.setattr(tflm, "available", lambda: False)
    assert tflm.outputs(model, rows)[:, 0].tolist() == theirs.tolist()
    assert len(set(theirs)) > 1


def test_every_ablation_runs_once_and_host_only_choices_are_marked(people, stand_in, tmp_path):
    calls = stand_in(
        lambda excursions, o, split: (1.02 + o.per_direction / 100) * targets(excursions)
    )
    evaluation = evaluate(
        people,
        Settings(Variant(("accel_z",)), ablations=parse_names("all", ABLATIONS), baselines=()),
        Jobs(workers=1),
    )
    groups = evaluation.summary()["ablations"]
    marked = {
        name: [row["label"] for row in rows if row["host_only"]] for name, rows in groups.items()
    }
    assert marked == {
        "normalisation": [],
        "input": ["100 raw points"],
        "window": ["1 s", "2 s", "3 s"],
        "features": ["temporal", "statistical", "spectral", "all"],
        "models": [],
        "channels": [],
    }
    assert page(evaluation, tmp_path).count("(host only)") == 8
    references = [row["label"] for rows in groups.values() for row in rows if not row["change"]]
    assert references == [
        *("subject", "the belt's features", "2 s", "temporal", "one for all directions", "accel_z")
    ]
    assert groups["models"][1]["change"]["value"] == pytest.approx(1)
    assert len(calls) == 15 * 5
    host_only = [call for call in calls if len(call) == 3]
    assert {call[1].shape[1:] for call in host_only} == {
        *((100, 1), (24, 18), (22, 18), (20, 18), (22, 27), (22, 111), (22, 156))
    }
    assert not any(call[0].recipe.augment_to for call in host_only)


def test_only_the_baselines_asked_for_are_run_beside_the_mean(people, stand_in, tmp_path):
    stand_in()
    for asked in ((), ("ridge",)):
        evaluation = evaluate(people, Settings(baselines=asked), Jobs(workers=1))
        assert tuple(evaluation.baselines) == ("direction_mean", *asked)
    assert "k-NN, DTW" not in page(evaluation, tmp_path)


@pytest.mark.parametrize("baselines", [(), ("linear_fit",)], ids=["host inputs", "a fold"])
def test_one_worker_starts_no_other_process(people, stand_in, monkeypatch, baselines):
    stand_in()
    asked, parallel = [], joblib.Parallel
    monkeypatch.setattr(joblib, "Parallel", lambda n, **how: asked.append(n) or parallel(1, **how))
    monkeypatch.setattr(joblib, "cpu_count", lambda: 8)
    monkeypatch.setattr(movement, "_WEARINGS_A_WORKER", 1)
    monkeypatch.setattr(movement, "_cache", {})
    settings = Settings(folds=3, ablations=("input",), baselines=baselines)
    evaluate(people, settings, Jobs(workers=1))
    assert set(asked) == {1} and movement._cache

    movement._cache.clear()
    movement.measured(people.excursions)
    assert asked[-1] == 5, "outside a study, every core may be used"


def test_each_fold_searches_among_its_training_people_only(people, stand_in, monkeypatch):
    calls, searched, search = stand_in(), [], cross_validation.choose_channels

    def watched(excursions, **options):
        searched.append({excursion.subject for excursion in excursions})
        return search(excursions, **options)

    monkeypatch.setattr(cross_validation, "choose_channels", watched)
    evaluation = evaluate(
        people, Settings(Variant(search=True), baselines=("ridge",)), Jobs(workers=1)
    )
    subjects = np.array([excursion.subject for excursion in people.excursions])
    assert searched == [set(subjects[split.train]) for split in evaluation.splits]
    assert [[*call[0].channels] for call in calls] == [s["channels"] for s in evaluation.searches]


def test_test_and_validation_figures_come_from_their_own_folds(people, stand_in):
    stand_in(lambda excursions, o, split: np.where(split.test, 1.05, 1.2) * targets(excursions))
    evaluation = evaluate(people, Settings(baselines=()), Jobs(workers=1))
    assert evaluation.float_model.figures.mape.value == pytest.approx(5)
    assert evaluation.float_model.validation_mape == pytest.approx(20)
    assert evaluation.int8_model.figures.mape.value == pytest.approx(6.05)
    assert evaluation.int8_score_gap == pytest.approx(1)


@pytest.mark.parametrize(
    ("ratio", "heading"),
    [
        (0.99, "The model beats the direction mean."),
        (1.05, "The model does not clearly beat the direction mean."),
        (1.3, "The model does not beat the direction mean."),
    ],
)
def test_the_page_says_whether_the_model_beats_the_mean(people, stand_in, tmp_path, ratio, heading):
    stand_in(lambda excursions, options, split: ratio * targets(excursions))
    assert heading in page(evaluate(people, Settings(baselines=()), Jobs(workers=1)), tmp_path)


def test_a_changed_target_or_setting_is_not_resumed(people, stand_in, tmp_path):
    calls = stand_in()
    first, *rest = people.excursions

    def trained(settings, **change):
        calls.clear()
        dataset = replace(people, excursions=[replace(first, **change), *rest])
        evaluate(dataset, settings, Jobs(tmp_path, 1))
        return len(calls)

    three = Settings(folds=3, baselines=())
    assert trained(three) == 3
    assert trained(three, columns={"note": "added later"}) == 0
    assert trained(replace(three, ablations=("models",))) == 3
    assert trained(replace(three, epochs=7)) == 3
    assert trained(three, nrd=61.0) == 3


def test_names_stay_text_and_sparse_data_still_gets_a_page(people, stand_in, tmp_path):
    stand_in()
    reaches = [
        replace(e, subject=f"=<b>{e.subject}", direction="_<i>$x$", leg_length_cm=None)
        for e in people.excursions[:9:3]
    ]
    html = page(evaluate(replace(people, excursions=reaches), jobs=Jobs(workers=1)), tmp_path)
    assert not re.search("<[bi]>|>nan", html)
    assert "=&lt;b&gt;" in html
    assert "needs leg lengths" in html
    assert ",'=<b>" in (tmp_path / "evaluation.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--folds", 2), "3 or more"),
        (("--ablations", "windows"), "no choice 'windows'"),
        (("--recipe", "best"), "no choice 'best'"),
        (("--baselines", "svm"), "no choice 'svm'"),
        (("--normalise", "leg"), "no choice 'leg'"),
        (("--channels", "compass"), "no channel 'compass'"),
        (("--channels", "auto"), "a channel search needs two"),
    ],
)
def test_a_bad_option_is_refused_before_any_work(cli, folder, tmp_path, arguments, cause):
    run = cli("evaluate", folder, "--out", tmp_path / "out", *arguments)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err
    assert not (tmp_path / "out").exists()


def test_too_few_people_or_a_missing_target_is_refused(people):
    with pytest.raises(InputError, match="has 2 subjects"):
        evaluate(replace(people, excursions=people.excursions[:6]))
    with pytest.raises(InputError, match="no measured reach"):
        evaluate(replace(people, excursions=[replace(e, nrd=None) for e in people.excursions]))
