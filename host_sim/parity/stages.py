"""Holds the firmware, stage by stage, against the trainer's numbers and TensorFlow Lite Micro."""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256

import numpy as np
from numpy.typing import NDArray

from ...common.progress import Progress, silent
from ...firmware_py.scoring.layout import FEATURE_COUNT, WINDOWS
from ...quantize import tflm
from ...quantize.bundle import Bundle
from ...recordings.excursion import Excursion
from ...train.features.inputs import features_of, stance_of
from ...train.features.squash import Squash
from ...train.folds import pick
from ...train.guard.direction_model import encode
from ...train.guard.outline import sketch
from ...train.metrics import Floats
from ..replay import Replayed, replay
from ..targets.target import Target

# Each stage in the order that the data passes through them, and what the firmware must equal.
STAGES = {
    "series": "the trainer's normalised samples",
    "features": "the trainer's features",
    "inputs": "the trainer's int8 inputs",
    "output": "TFLM's int8 output",
    "score": "the score for TFLM's output",
    "direction": "the direction that TFLM recognises",
}


@dataclass(frozen=True, eq=False)
class Parity:
    """Estimates in NRD. `differs` has a mask for each stage that could be compared."""

    float_nrd: Floats
    int8_nrd: Floats
    board: list[Replayed]
    kernels: str
    differs: dict[str, NDArray[np.bool_]]

    @property
    def board_nrd(self) -> Floats:
        return np.array([row.score for row in self.board]) / 100


def compare(
    bundle: Bundle,
    excursions: Sequence[Excursion],
    target: Target | None,
    progress: Progress = silent,
) -> Parity:
    """Without TFLM, `int8_nrd` is the firmware's, and the stages from "output" on are missing."""
    board, kernels = replay(
        bundle, excursions, target, stages=True, calibration={}, progress=progress
    )
    progress("Scoring with Keras and TFLM", 0, 0)
    estimator = bundle.estimator
    series = estimator.preprocessing.series(excursions)
    features = features_of(series)
    inputs, choices = estimator.squash(features), estimator.choices(excursions)
    by_channel = features.reshape(len(features), WINDOWS, -1, FEATURE_COUNT).swapaxes(1, 2)
    expected: dict[str, NDArray[np.integer]] = {
        "series": series,
        "features": by_channel,
        "inputs": inputs,
    }
    scores = board_scores = np.array([row.score for row in board])
    if tflm.available():
        expected["output"], scores = _tflm_scores(bundle, inputs, choices)
    differs = {
        stage: np.array([_hash(a) != b.stages[stage] for a, b in zip(rows, board, strict=True)])
        for stage, rows in expected.items()
    }
    if tflm.available():
        differs["score"] = scores != board_scores
        differs["direction"] = _directions_differ(bundle, excursions, board)
    return Parity(estimator.predict_inputs(inputs, choices), scores / 100, board, kernels, differs)


def _hash(values: NDArray[np.integer]) -> str:
    return sha256(values.tobytes()).hexdigest()[:12]


def _tflm_scores(
    bundle: Bundle, inputs: NDArray[np.int8], choices: NDArray[np.int64]
) -> tuple[NDArray[np.int8], NDArray[np.int64]]:
    outputs = np.empty((len(inputs), 1), np.int8)
    for index, model in enumerate(bundle.models):
        outputs[choices == index] = tflm.run(model, inputs[choices == index])
    tables = np.array([model["scores"] for model in bundle.scorer["models"]])
    return outputs, tables[choices, outputs[:, 0].astype(int) + 128]


def _directions_differ(
    bundle: Bundle, excursions: Sequence[Excursion], board: Sequence[Replayed]
) -> NDArray[np.bool_]:
    """The firmware declines to recognise some reaches, such as those with no gyroscope."""
    seen = np.array([row.recognised for row in board])
    differs = seen >= 0
    if judged := pick(excursions, differs):
        squash = Squash.from_rows(bundle.scorer["guard"]["squash"])
        inputs = encode(squash, sketch(judged, ()), np.array([stance_of(one) for one in judged]))
        outputs = tflm.run(bundle.files[bundle.scorer["direction_model"]["file"]], inputs)
        expected = outputs[:, : len(bundle.scorer["directions"])].argmax(axis=1)
        differs[seen >= 0] = expected != seen[seen >= 0]
    return differs
