"""Builds and checks on people left out of training: MAPE, parity, intervals and abnormal flags.

python benchmarks/accuracy.py ../shared/data/pelvis-drop --channels height
python benchmarks/accuracy.py synthetic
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
from reachbelt.train import metrics
from reachbelt.train.guard import faults
from reachbelt.train.validation import intervals

REPEAT = set(flags.names(flags.REPEAT))


def splits(name: str, folds: int) -> list[tuple[Dataset, list[Excursion]]]:
    """Training data and test people. The synthetic test people are from another seed."""
    if name == "synthetic":
        return [(synth.cohort(), synth.cohort(seed=2).excursions)]
    data = api.load_dataset(name)
    # A set with no taped reach gets a dummy target, and only its flags mean anything.
    rows = [replace(one, nrd=one.nrd or 50.0) for one in data.excursions]
    people = sorted({one.subject for one in rows})
    return [
        (
            replace(data, excursions=[one for one in rows if one.subject not in group]),
            [one for one in rows if one.subject in group],
        )
        for group in (people[fold::folds] for fold in range(folds))
    ]


def measure(bundle: api.Bundle, test: list[Excursion]) -> dict[str, np.ndarray]:
    """One value for each test excursion, under each name."""
    parity = compare(bundle, test, best_target())
    plain, tuned = api.score(bundle, test), api.score(bundle, test, calibrate=True)
    true = metrics.targets(test)
    found = {
        "subject": [one.subject for one in test],
        "direction": [one.direction for one in test],
        "true": true,
        "direction mean": metrics.baseline(bundle.info["trained_on"]["direction_means"], test),
        "float": parity.float_nrd,
        "int8": parity.int8_nrd,
        "board": parity.board_nrd,
        "calibrated": [one.nrd for one in tuned],
        "taped": true[intervals.calibration_rows(test)],
        "later": intervals.calibration_rows(test) != np.arange(len(test)),
        "mismatch": np.any(list(parity.differs.values()), axis=0),
        "recognised": [one.recognised == one.direction for one in plain],
        "clean": [bool(REPEAT & set(one.flags)) for one in plain],
    }
    for name, scores in (("", plain), ("calibrated ", tuned)):
        low, high = np.array([(one.low, one.high) for one in scores]).T
        found[f"{name}covered"] = (low <= true) & (true <= high)
        found[f"{name}width"] = 100 * (high - low) / (high + low)
    errors = intervals.asymmetry_errors(test, parity.board_nrd)[0]
    found["asymmetry"] = 100 * np.abs(errors) <= bundle.scorer["asymmetry_margin"]
    found["margin"] = [bundle.scorer["asymmetry_margin"] / 100]
    random, some = np.random.default_rng(1), test[:: max(len(test) // 400, 1)]
    for fault in faults.FAULTS:
        scores = api.score(bundle, [faults.inject(one, fault, random) for one in some])
        found[fault.__name__] = [bool(REPEAT & set(one.flags)) for one in scores]
    names = bundle.scorer["directions"]
    wrong = [replace(one, direction=names[names.index(one.direction) - 1]) for one in some]
    found["wrong"] = ["wrong_direction" in one.flags for one in api.score(bundle, wrong)]
    return {name: np.asarray(values) for name, values in found.items()}


def print_accuracy(found: dict[str, np.ndarray]) -> None:
    true, subjects, later = found["true"], found["subject"], found["later"]
    for name in ("direction mean", "float", "int8", "board"):
        print(f"{name} MAPE: {metrics.mape(true, found[name], subjects)}")
    r = metrics.within_direction_correlation(true, found["board"], found["direction"])
    gaps = 100 * np.abs(found["int8"] / found["float"] - 1)
    print(f"r within directions: {r:.2f}; board mismatches: {found['mismatch'].sum()}")
    print(f"int8 against float, single scores: mean {gaps.mean():.2f} %, most {gaps.max():.2f} %")
    errors = 100 * np.abs(found["board"] / true - 1)
    if len(people := np.unique(subjects)) <= 20:
        print("board MAPE:", *(f"{one} {errors[subjects == one].mean():.1f}" for one in people))
    for name, rows in (("", np.ones(len(true), bool)), ("calibrated ", later)):
        covered, width = 100 * found[f"{name}covered"][rows].mean(), found[f"{name}width"].mean()
        print(f"{name}interval: covers {covered:.1f} %, mean half-width {width:.1f} %")
    for name in ("board", "calibrated", "taped"):
        figure = metrics.mape(true[later], found[name][later], subjects[later])
        print(f"after the first reach of each direction, {name} MAPE: {figure}")
    if len(found["asymmetry"]):
        covered = 100 * found["asymmetry"].mean()
        print(f"asymmetry margin {found['margin'].mean():.1f} NRD: covers {covered:.1f} %")


def print_flags(found: dict[str, np.ndarray]) -> None:
    caught = {fault.__name__: 100 * found[fault.__name__].mean() for fault in faults.FAULTS}
    print(f"clean reaches flagged: {100 * found['clean'].mean():.1f} %")
    print(f"faults caught: {np.mean(list(caught.values())):.1f} %")
    print(*(f"  {name}: {share:.1f} %" for name, share in caught.items()), sep="\n")
    print(f"directions recognised: {100 * found['recognised'].mean():.1f} %")
    print(f"wrong directions warned of: {100 * found['wrong'].mean():.1f} %")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset", help="a dataset, or 'synthetic' for 407 people")
    parser.add_argument("--channels", default="accel_z")
    parser.add_argument("--per-direction", action="store_true")
    parser.add_argument("--folds", type=int, default=4)
    parser.add_argument("--flags-only", action="store_true", help="for a set with no taped reach")
    asked = parser.parse_args()
    parts = []
    for training, test in splits(asked.dataset, asked.folds):
        with tempfile.TemporaryDirectory() as folder:
            bundle = api.build(
                training,
                Path(folder, "bundle"),
                channels=asked.channels,
                per_direction=asked.per_direction,
                epochs=1 if asked.flags_only else None,
            )
            parts.append(measure(bundle, test))
    found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    print(f"{len(found['true'])} excursions by {len(set(found['subject']))} unseen people")
    if not asked.flags_only:
        print_accuracy(found)
    print_flags(found)


if __name__ == "__main__":
    main()
