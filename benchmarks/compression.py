"""What pruning and clustering buy: `python benchmarks/compression.py [DATASET] [--channels a,b]`.

Each row trains on two thirds of the people, and is tested on the others with the LSTM wholly
trusted. With no DATASET the people are 90 synthetic ones. Cycles are those of the Thumb kernels on
the bare core.
"""

import argparse
import sys
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reachbelt.firmware_py.interpreter import Interpreter
from reachbelt.quantize import tflm
from reachbelt.quantize.convert import quantise
from reachbelt.recordings.manifest.dataset import load_dataset
from reachbelt.recordings.synth import cohort
from reachbelt.train.folds import pick, subject_folds
from reachbelt.train.metrics import baseline, direction_means, mape, targets
from reachbelt.train.model.estimator import fit_estimator
from reachbelt.train.model.recipes import Options

sys.path.append(str(Path(__file__).resolve().parents[1] / "tools"))
from thumb.bare_core import BareCore  # noqa: E402
from thumb.interpreter import MODULES  # noqa: E402

PEOPLE = 90
VARIANTS = {
    "neither": Options(),
    "neither, `--seed 1`": Options(seed=1),
    "`--prune 0.5`": Options(prune=0.5),
    "`--prune 0.8`": Options(prune=0.8),
    "`--prune 0.95`": Options(prune=0.95),
    "`--clusters 16`": Options(clusters=16),
    "`--clusters 4`": Options(clusters=4),
    "`--prune 0.8 --clusters 8`": Options(prune=0.8, clusters=8),
}


def lstm_cycles(model: bytes, row: NDArray[np.int8]) -> int:
    core = BareCore(strict=False)
    with core.standing_in(*MODULES):
        net = Interpreter(model, "thumb")
        memoryview(net.input)[:] = memoryview(row.ravel())
        core.cycles = 0
        net.invoke("lstm")
    return core.cycles


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset", type=Path, nargs="?")
    parser.add_argument("--channels", default=",".join(Options().channels))
    given = parser.parse_args()
    excursions = (load_dataset(given.dataset) if given.dataset else cohort(PEOPLE)).excursions
    held_out = subject_folds(excursions, 3, 0) == 0
    training, test = pick(excursions, ~held_out), pick(excursions, held_out)
    true, people = targets(test), [excursion.subject for excursion in test]
    means = mape(true, baseline(direction_means(training), test), people)
    print(f"{len(training)} reaches to train on, {len(test)} to test; direction means: {means}\n")
    print("| options | float MAPE % | int8 MAPE % | LSTM cycles | .tflite bytes | deflated |")
    print("|---|---|---|---|---|---|")
    for name, options in VARIANTS.items():
        options = replace(options, channels=tuple(given.channels.split(",")))
        estimator = fit_estimator(training, options)
        made = quantise(estimator.networks[0], estimator.inputs(training), factors=True)
        inputs = estimator.inputs(test)
        entries = made.scores[tflm.run(made.model, inputs)[:, 0].astype(int) + 128]
        estimates = estimator.int8_scores(test, entries) / 100
        print(
            f"| {name} | {mape(true, estimator.predict(test), people).value:.2f}",
            mape(true, estimates, people),
            f"{lstm_cycles(made.model, inputs[0]):,}",
            f"{len(made.model):,}",
            f"{len(zlib.compress(made.model, 9)):,} |",
            sep=" | ",
            flush=True,
        )


if __name__ == "__main__":
    main()
