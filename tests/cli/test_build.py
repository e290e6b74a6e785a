from dataclasses import replace

import pytest

from reachbelt import api
from reachbelt.recordings import synth
from reachbelt.recordings.synth.folder import write_cohort
from reachbelt.train.guard import direction_model


def test_real_recordings_from_build_to_check(cli, real_data, tmp_path):
    data, bundle = real_data / "pelvis-drop", tmp_path / "bundle"
    options = ("--leave-out", "s09,s10", "--epochs", 1)
    built = cli("build", data, "--out", bundle, *options, "--json")
    assert (built.code, len(built.json["trained_on"]["subjects"])) == (0, 6)
    assert "tensorflow" not in built.err.lower()
    assert "too few to promise 90 %" in built.json["notes"][-1]
    held = built.json["validation"]
    assert held["linear_mape"]["value"] < 7 < held["baseline_mape"]["value"]
    assert held["verdict"] == "better"
    result = cli("check", bundle, data, "--unseen", "--json").json
    assert (result["passed"], result["board_mismatches"], result["subjects"]) == (True, 0, 2)
    assert result["board_mape"] <= 6 < result["baseline_mape"]
    assert abs(result["int8_mape"] - result["float_mape"]) <= 0.3
    assert result["mean_score_difference"] <= 0.5
    assert "6 of these 8 subjects were in training" in cli("check", bundle, data).err


def test_a_model_for_each_direction_on_searched_channels(tmp_path, monkeypatch):
    for rows in ("_CLEAN_ROWS", "_FAULTY_ROWS"):
        monkeypatch.setattr(direction_model, rows, 1000)

    def two_directions(data):
        return replace(data, excursions=[e for e in data.excursions if "lat" not in e.direction])

    options = {"channels": "auto", "per_direction": True, "normalise": "standing", "epochs": 1}
    bundle = api.build(two_directions(synth.cohort(3)), tmp_path / "bundle", **options)
    assert len(set(bundle.models)) == 2
    others = synth.cohort(1, seed=5)
    assert api.check(bundle, two_directions(others))["board_mismatches"] == 0
    scores = api.score(bundle, [replace(one, direction="") for one in others.excursions[:12]])
    assert scores[0].nrd < 80 < scores[-1].nrd
    anterior = replace(others, excursions=others.excursions[:6])
    assert api.check(bundle, anterior)["unverified"] == ["models"]
    with pytest.raises(api.InputError, match="not trained on direction 'posterolateral'"):
        api.check(bundle, others)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--channels", "accel_w"], "no channel 'accel_w'"),
        (["--normalise", "age"], "no choice 'age'"),
        (["--recipe", "mine"], "no choice 'mine'"),
        (["--prune", "50"], "from 0 to 0.95"),
        (["--leave-out", "nobody"], "no subject 'nobody'"),
        (["--leave-out", "synthetic-001"], "needs two or more"),
        (["--channels", "auto"], "needs three subjects"),
        (["--out", "cohort"], "which is no bundle's"),
    ],
)
def test_unusable_input_is_refused_before_training(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    write_cohort(tmp_path / "cohort", 2)
    run = cli("build", "cohort", "--out", "bundle", *arguments)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err.splitlines()[-1]
    assert not (tmp_path / "bundle").exists()
