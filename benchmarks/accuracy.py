"""Builds with default flags, and scores unseen people with the firmware on MicroPython.

python benchmarks/accuracy.py synthetic --people 120
python benchmarks/accuracy.py PELVIS_DROP

Each test person's sensor is given datasheet errors, and the training people's are left alone.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from reachbelt import api
from reachbelt.firmware_py.scoring import flags
from reachbelt.host_sim.parity.stages import compare
from reachbelt.host_sim.targets.choose import best_target
from reachbelt.recordings import synth
from reachbelt.recordings.excursion import Dataset, Excursion
from reachbelt.recordings.synth.errors import with_sensor_errors
from reachbelt.train import metrics
from reachbelt.train.guard import faults
from reachbelt.train.validation.calibration import calibration_rows

REPEAT = set(flags.names(flags.REPEAT))
SYNTHETIC_TEST_PEOPLE = 150
Found = dict[str, np.ndarray]


def splits(name: str, people: int, folds: int) -> list[tuple[Dataset, list[Excursion]]]:
    """Training data and test people. The synthetic test people are from another seed."""
    if name == "synthetic":
        return [(synth.cohort(people), synth.cohort(SYNTHETIC_TEST_PEOPLE, seed=2).excursions)]
    data = api.load_dataset(name)
    # A set with no taped reach gets a dummy target, and only its flags mean anything.
    rows = [replace(one, nrd=one.nrd or 50.0) for one in data.excursions]
    names = sorted({one.subject for one in rows})
    return [
        (
            replace(data, excursions=[one for one in rows if one.subject not in group]),
            [one for one in rows if one.subject in group],
        )
        for group in (names[fold::folds] for fold in range(folds))
    ]


def shuffled(data: Dataset) -> Dataset:
    """Each reach gets the tape of another in its direction, so there is nothing to learn."""
    rows, random = list(data.excursions), np.random.default_rng(0)
    for direction in sorted({one.direction for one in rows}):
        places = [at for at, one in enumerate(rows) if one.direction == direction]
        for at, other in zip(places, random.permutation(places), strict=True):
            rows[at] = replace(rows[at], nrd=data.excursions[other].nrd)
    return replace(data, excursions=rows)


def accuracy(bundle: api.Bundle, test: list[Excursion]) -> Found:
    """One value for each test excursion, under each name."""
    parity = compare(bundle, test, best_target())
    calibrated, true = api.score(bundle, test, calibrate=True), metrics.targets(test)
    low, high = np.array([(one.low, one.high) for one in parity.board]).T / 100
    found = {
        "subject": [one.subject for one in test],
        "direction": [one.direction for one in test],
        "true": true,
        "direction mean": metrics.baseline(bundle.info["trained_on"]["direction_means"], test),
        "linear fit": bundle.estimator.base_estimates(test),
        "float": parity.float_nrd,
        "int8": parity.int8_nrd,
        "board": parity.board_nrd,
        "calibrated": [one.nrd for one in calibrated],
        "taped": true[calibration_rows(test)],
        "later": calibration_rows(test) != np.arange(len(test)),
        "mismatch": np.any(list(parity.differs.values()), axis=0),
        "share": [bundle.info["validation"]["lstm_share"]],
        "margin": [bundle.scorer["asymmetry_margin"] / 100],
    }
    intervals = {"": (low, high), "calibrated ": np.array([(s.low, s.high) for s in calibrated]).T}
    for name, (low, high) in intervals.items():
        found[f"{name}covered"] = (low <= true) & (true <= high)
        found[f"{name}width"] = 100 * (high - low) / (high + low)
    # The board's errors in left-right differences, beside those of answering "no difference".
    both = np.array([parity.board_nrd, np.zeros_like(true)])
    found["asymmetry"] = np.abs(metrics.asymmetry_errors(test, both)[0]).T.reshape(-1, 2)
    return {name: np.asarray(values) for name, values in found.items()}


def guard(bundle: api.Bundle, clean: list[Excursion]) -> Found:
    """Whether each reach is flagged, with gyroscope offsets up to the datasheet's 20 degrees."""

    def scores(excursions: list[Excursion]) -> list[api.Score]:
        return api.score(bundle, with_sensor_errors(excursions, 1, gyro_dps=20))

    plain = scores(clean)
    found = {
        "clean": [bool(REPEAT & set(one.flags)) for one in plain],
        "recognised": [one.recognised == one.direction for one in plain],
    }
    random, some = np.random.default_rng(1), clean[:: max(len(clean) // 300, 1)]
    for fault in faults.FAULTS:
        faulty = scores([faults.inject(one, fault, random) for one in some])
        found[fault.__name__] = [bool(REPEAT & set(one.flags)) for one in faulty]
    names = bundle.scorer["directions"]
    wrong = [replace(one, direction=names[names.index(one.direction) - 1]) for one in some]
    found["wrong"] = ["wrong_direction" in one.flags for one in scores(wrong)]
    return {name: np.asarray(values) for name, values in found.items()}


def print_accuracy(found: Found, linear: bool) -> None:
    true, subjects, later = found["true"], found["subject"], found["later"]
    print(f"{len(true)} excursions by {len(set(subjects))} unseen people")
    names = ["direction mean", "linear fit", "float", "int8", "board"]
    if not linear:
        names.remove("linear fit")
    mapes = {name: metrics.mape(true, found[name], subjects) for name in names}
    print(*(f"{name} MAPE: {mape}" for name, mape in mapes.items()), sep="\n")
    print(f"board over direction mean: {mapes['board'].value / mapes['direction mean'].value:.3f}")
    r = metrics.within_direction_correlation(true, found["board"], found["direction"]) or 0
    gaps = 100 * np.abs(found["int8"] / found["float"] - 1)
    print(f"r within directions: {r:.2f}; board mismatches: {found['mismatch'].sum()}")
    print(f"int8 against float, single scores: mean {gaps.mean():.2f} %, most {gaps.max():.2f} %")
    print("share of the LSTM:", *found["share"])
    for name, rows in (("", np.ones(len(true), bool)), ("calibrated ", later)):
        covered, width = 100 * found[f"{name}covered"][rows].mean(), found[f"{name}width"].mean()
        print(f"{name}interval: covers {covered:.1f} %, mean half-width {width:.1f} %")
    for name in ("board", "calibrated", "taped"):
        figure = metrics.mape(true[later], found[name][later], subjects[later])
        print(f"after the first reach of each direction, {name} MAPE: {figure}")
    if len(found["asymmetry"]):
        margin, (ours, none) = found["margin"].mean(), found["asymmetry"].T
        print(f"asymmetry margin {margin:.2f} NRD: covers {100 * np.mean(ours <= margin):.1f} %")
        print(f"  answering no difference would need {np.quantile(none, 0.9):.2f}")


def print_flags(found: Found) -> None:
    print(f"clean reaches flagged: {100 * found['clean'].mean():.1f} %")
    for fault in faults.FAULTS:
        print(f"  {fault.__name__} flagged: {100 * found[fault.__name__].mean():.1f} %")
    print(f"directions recognised: {100 * found['recognised'].mean():.1f} %")
    print(f"wrong directions warned of: {100 * found['wrong'].mean():.1f} %")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset", help="a dataset, or 'synthetic'")
    parser.add_argument("--people", type=int, default=120, help="synthetic people to train on")
    parser.add_argument("--folds", type=int, default=4, help="of a dataset's people")
    parser.add_argument("--recipe", default="default")
    parser.add_argument("--shuffled", action="store_true", help="train on shuffled tapes")
    parser.add_argument("--only", choices=("scores", "flags"), help="flags need no taped reach")
    asked = parser.parse_args()
    parts = []
    for training, test in splits(asked.dataset, asked.people, asked.folds):
        with tempfile.TemporaryDirectory() as folder:
            bundle = api.build(
                shuffled(training) if asked.shuffled else training,
                Path(folder, "bundle"),
                recipe=asked.recipe,
                epochs=1 if asked.only == "flags" else None,
            )
            part = {} if asked.only == "flags" else accuracy(bundle, with_sensor_errors(test, 1))
            parts.append(part | ({} if asked.only == "scores" else guard(bundle, test)))
    found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if asked.only != "flags":
        print_accuracy(found, asked.recipe != "paper")
    if asked.only != "scores":
        print_flags(found)


if __name__ == "__main__":
    main()
