import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import recall_score
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from reachbelt.common.errors import InputError
from reachbelt.recordings import synth
from reachbelt.recordings.grid import STEPS
from reachbelt.recordings.manifest.dataset import load_dataset
from reachbelt.recordings.options import ReadOptions
from reachbelt.recordings.write import COLUMNS, write_manifest, write_recording
from reachbelt.studies.classification import forest
from reachbelt.studies.classification.classify import load_shank
from reachbelt.studies.classification.observations import Observations, extract, means_of_three
from reachbelt.studies.jobs import Jobs

QUICK = ("--trees", 8, "--workers", 1)


def table(values, labels, subjects):
    names = [f"f{column}" for column in range(values.shape[1])]
    return Observations("quality", "lumbar", None, names, values, list(labels), list(subjects))


def validate(observations, trees=15, positive=None, count=None):
    folds = [call() for call in forest.folds(observations, trees, 0, count).values()]
    return forest.validation(observations, folds, trees, positive, 0)


def test_figures_agree_with_scikit_learns_own_validation():
    random = np.random.default_rng(0)
    classes, subjects = random.integers(3, size=90), random.choice(list("pqrst"), 90)
    values, labels = random.normal(size=(90, 4)) + classes[:, None], np.array(list("abc"))[classes]
    found = validate(table(values, labels.tolist(), subjects.tolist()), positive="b")
    model = RandomForestClassifier(15, class_weight="balanced", random_state=0)
    theirs = cross_val_predict(model, values, labels, groups=subjects, cv=LeaveOneGroupOut())
    assert found.accuracy == pytest.approx(100 * np.mean(theirs == labels))
    assert found.sensitivity == pytest.approx(100 * recall_score(labels == "b", theirs == "b"))
    assert found.specificity == pytest.approx(100 * recall_score(labels != "b", theirs != "b"))
    assert found.baseline_accuracy == pytest.approx(100 * np.bincount(classes).max() / 90)
    assert found.confusion[0][1] == np.sum((labels == "a") & (theirs == "b"))
    assert found.beats_baseline


@pytest.mark.parametrize("count", [None, 4])
def test_knowing_who_someone_is_does_not_help(count):
    """Each person's rows are alike and their label is arbitrary, so any leak would score 100 %."""
    random = np.random.default_rng(0)
    people = np.repeat(np.arange(12), 6)
    values = random.normal(size=(12, 5))[people] + random.normal(0, 0.01, (72, 5))
    found = validate(table(values, ["ab"[p % 2] for p in people], map(str, people)), count=count)
    assert (found.folds, found.observations) == (count or 12, 72)
    assert found.accuracy < 75
    assert not found.beats_baseline


def test_each_fold_gets_its_share_of_a_class_that_recurs_with_the_folds():
    labels = "abb" * 6
    values = np.array([[label == "a"] for label in labels], float)
    assert validate(table(values, labels, map(str, range(18))), count=3).accuracy == 100


def test_importance_finds_the_telling_feature_with_one_row_a_person():
    values = np.random.default_rng(0).normal(size=(14, 4))
    values[::2, 2] += 8
    found = validate(table(values, "ab" * 7, map(str, range(14))))
    assert found.importance[0].feature == "f2"
    assert found.importance[0].drop_pp > 3 * abs(found.importance[1].drop_pp)


def test_means_of_three_keep_legs_apart_and_join_directions():
    reaches = synth.session(synth.person(0))[:-3]
    values = np.arange(15.0)[:, None]
    directions = ["anterior", "posteromedial", "posterolateral"]
    joined, anterior, *_ = means_of_three(reaches, "x" * 15, "lumbar", ["m"], values, directions)
    assert anterior.values.tolist() == [[1], [4]]
    # The right leg lacks its posterolateral reaches, so it has no joined row.
    assert joined.values.tolist() == [[1, 7, 13]]
    assert joined.names == [f"{direction}.m" for direction in directions]
    (ten,) = means_of_three(reaches[:1] * 10, "x" * 10, "lumbar", ["m"], values[:10], [])
    assert ten.values.tolist() == [[1.5], [5], [8]]


def noise(random, size):
    return (random.normal(0, size, (60, 6)) + [0, 1000, 0, 0, 0, 0]).astype(np.int16)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Six people. The lumbar sensor tells the direction, and only the shank tells the group."""
    folder, random = tmp_path_factory.mktemp("study"), np.random.default_rng(0)
    header = [COLUMNS[0], *(f"{s} {c}" for s in ("Lumbar", "Shank") for c in COLUMNS[1:])]
    rows = []
    for person, direction, trial in np.ndindex(6, 2, 3):
        name = f"{person}-{direction}-{trial}"
        lumbar, shank = noise(random, 10 + 40 * direction), noise(random, 10 + 40 * (person % 2))
        write_recording(folder / f"{name}.csv", lumbar)
        write_recording(folder / f"{name}-shank.csv", shank)
        both = np.column_stack([np.arange(60) / 51.2, lumbar / STEPS, shank / STEPS])
        np.savetxt(
            folder / f"{name}-both.csv", both, "%.5f", ",", header=",".join(header), comments=""
        )
        rows.append(
            {
                "file": f"{name}.csv",
                "subject": f"Athlete {person}",
                "direction": (("ANT", "anterior")[trial % 2], "PM")[direction],
                "Age Group": ("<i>$a$</i>", "Young" if person == 5 else "young")[person % 2],
                "site": "one",
                "_name": name,
            }
        )

    def manifest(name, change=lambda row: {}):
        write_manifest(folder / f"{name}.manifest.csv", [row | change(row) for row in rows])
        return folder / f"{name}.manifest.csv"

    return manifest


def test_direction_from_the_command_line_and_resuming(cli, study, tmp_path):
    arguments = ("classify", study("plain"), "--target", "direction", "--out", tmp_path, *QUICK)
    first = cli(*arguments, "--json")
    assert first.code == 0
    assert first.json["classes"] == ["anterior", "posteromedial"]
    sizes = [(m["features"], m["feature_count"], m["observations"]) for m in first.json["models"]]
    assert sizes == [("descriptive", 255, 36), ("quality", 9, 12)]
    assert all(model["accuracy"] > 90 for model in first.json["models"])
    assert "255 of the 306" in first.err
    assert json.loads((tmp_path / "classification.json").read_text())["version"] == 1

    steps = sorted((tmp_path / "folds").iterdir())
    steps[0].unlink()
    steps[1].write_text("{")
    second = cli(*arguments, "--json")
    assert second.json == first.json
    assert f"{len(steps) - 2} finished steps" in second.err
    shown = cli(*arguments)
    assert "majority" in shown.out and "true \\ predicted" in shown.out


@pytest.mark.parametrize(
    ("change", "more"),
    [
        (lambda row: {"shank_file": row["_name"] + "-shank.csv"}, ()),
        (
            lambda row: {"file": row["_name"] + "-both.csv", "sensor": "lumbar"},
            ("--placement", "both"),
        ),
    ],
    ids=["its own file", "one file"],
)
def test_the_shank_is_read_from(cli, study, tmp_path, change, more):
    run = cli(
        *("classify", study("shank", change), "--target", "Age Group", "--features", "quality"),
        *("--no-per-direction", "--out", tmp_path, "--json", *QUICK, *more),
    )
    models = {model["sensor"]: model for model in run.json["models"]}
    assert [model["feature_count"] for model in models.values()] == [18, 18, 36]
    assert models["shank"]["accuracy"] == 100
    assert not models["lumbar"]["beats_baseline"]
    assert ".shank." in models["lumbar+shank"]["importance"][0]["feature"]
    page = (tmp_path / "classification.html").read_text()
    assert "&lt;i&gt;$a$" in page and "<i>$a$" not in page


def test_each_direction_gets_a_model_and_blank_labels_are_left_out(cli, study, tmp_path):
    blank = study("blank", lambda row: {"Age Group": ""} if row["_name"] == "0-0-0" else {})
    run = cli(
        *("classify", blank, "--target", "age_group", "--features", "quality"),
        *("--out", tmp_path, "--json", *QUICK),
    )
    assert [model["direction"] for model in run.json["models"]] == [
        None,
        "anterior",
        "posteromedial",
    ]
    assert (run.json["excursions"], run.json["classes"]) == (35, ["<i>$a$</i>", "young"])
    assert "blank age_group: 1" in run.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--target", "colour"), "choose one of file, subject"),
        (("--target", "site"), "only one class"),
        (("--target", "subject"), "only one person"),
        (("--target", "direction", "--positive", "up"), "choose from anterior"),
        (("--target", "direction", "--placement", "shank"), "shank"),
    ],
)
def test_a_study_that_cannot_be_done_is_refused(cli, study, tmp_path, arguments, words):
    run = cli("classify", study("plain"), "--out", tmp_path / "out", *arguments)
    assert run.code == 2 and words in run.err
    assert not (tmp_path / "out").exists()


def test_the_lumbar_recording_cannot_stand_in_for_the_shank(cli, study, tmp_path):
    same = study("same", lambda row: {"shank_file": row["file"]})
    run = cli("classify", same, "--target", "age_group", "--out", tmp_path)
    assert run.code == 2 and "lumbar recording itself" in run.err


def test_a_real_file_with_two_shanks_needs_the_column(real_data, tmp_path):
    shutil.copy(real_data / "exports" / "ucd-five-sensors.xls", tmp_path / "a.xls")
    options, row = ReadOptions(51.2), {"file": "a.xls", "subject": "a", "direction": "ANT"}
    write_manifest(tmp_path / "manifest.csv", [row])
    lumbar = load_dataset(tmp_path, options)
    assert extract("descriptive", lumbar.excursions, Jobs(workers=1))[1].shape == (1, 306)
    with pytest.raises(InputError, match="shank_sensor column"):
        load_shank(lumbar, options)
    write_manifest(tmp_path / "manifest.csv", [row | {"shank_sensor": "left shank"}])
    assert len(load_shank(lumbar, options).excursions) == 1


def test_a_sensor_that_one_recording_lacks_is_dropped_from_all():
    one = synth.reach(synth.person(0), "anterior", "left")
    full = replace(one, magnetometer=np.ones((len(one.frames), 3), np.float32))
    widths = [
        extract("descriptive", pair, Jobs(workers=1))[1].shape[1]
        for pair in ([full, full], [full, one], [one, replace(one, has_gyro=False)])
    ]
    assert widths == [306, 255, 68]


def test_a_magnetometer_in_the_files_gives_all_306_features(cli, tmp_path):
    """Only the field tells the two rooms apart."""
    random, rows = np.random.default_rng(0), []
    header = ",".join([*COLUMNS, *(f"mag {axis} (uT)" for axis in "xyz")])
    for person, room in np.ndindex(5, 2):
        field = random.normal([20, -40, 30 * room], 0.5 + 3 * room, (60, 3))
        values = np.column_stack([np.arange(60) / 51.2, noise(random, 20) / STEPS, field])
        rows.append({"file": f"{person}-{room}.csv", "subject": person, "room": room})
        np.savetxt(tmp_path / rows[-1]["file"], values, "%.5f", ",", header=header, comments="")
    write_manifest(tmp_path / "manifest.csv", [row | {"direction": "ANT"} for row in rows])
    run = cli(
        *("classify", tmp_path, "--target", "room", "--features", "descriptive", "--json"),
        *("--out", tmp_path, "--trees", 50, "--workers", 1),
    )
    (model,) = run.json["models"]
    assert (model["feature_count"], model["accuracy"]) == (306, 100)
    assert model["importance"][0]["feature"].startswith("mag_")


def test_real_transitions_are_told_apart(cli, real_data, tmp_path):
    run = cli(
        *("classify", real_data / "waist-transitions", "--target", "direction", "--json"),
        *("--features", "descriptive", "--out", tmp_path, *QUICK),
    )
    (model,) = run.json["models"]
    assert (model["subjects"], model["observations"]) == (20, 158)
    assert model["accuracy"] > 85
