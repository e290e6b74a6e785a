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
from ...train.features.movement import measured
from ...train.features.squash import Squash, to_float
from ...train.folds import pick
from ...train.guard.direction_model import encode
from ...train.guard.outline import outlines_of
from ...train.metrics import Floats
from ..replay import Replayed, as_recognised, replay
from ..targets.target import Target

# Each stage in the order that the data passes through them, and what the firmware must equal.
STAGES = {
    "movement": "the trainer's drop, tilt, roll and turn",
    "series": "the trainer's normalised samples",
    "features": "the trainer's features",
    "inputs": "the trainer's int8 inputs",
    "output": "TFLM's int8 output",
    "score": "the score for TFLM's output",
    "direction": "the direction that TFLM recognises",
}


@dataclass(frozen=True, eq=False)
class Parity:
    """Estimates in NRD. `differs` has a mask for each stage that could be compared.

    `not_compared` says of each other stage why not. `models` holds the indices of those that ran.
    """

    float_nrd: Floats
    int8_nrd: Floats
    board: list[Replayed]
    kernels: str
    self_test: bool
    differs: dict[str, NDArray[np.bool_]]
    not_compared: dict[str, str]
    models: set[int]

    @property
    def board_nrd(self) -> Floats:
        return np.array([row.score for row in self.board]) / 100


def compare(
    bundle: Bundle,
    excursions: Sequence[Excursion],
    target: Target | None,
    progress: Progress = silent,
) -> Parity:
    """Run the excursions through the firmware and through its references.

    Without TFLM, `int8_nrd` is the firmware's, and the stages from "output" on are missing.
    """
    estimator = bundle.estimator
    if estimator.linear and any(estimator.preprocessing.direction(one) < 0 for one in excursions):
        rows = replay(bundle, excursions, target, calibration={}, progress=progress).rows
        excursions = [as_recognised(bundle, *pair) for pair in zip(excursions, rows, strict=True)]
    replayed = replay(bundle, excursions, target, stages=True, calibration={}, progress=progress)
    board = replayed.rows
    progress("Scoring with Keras and TFLM", 0, 0)
    series = estimator.preprocessing.series(excursions)
    features = features_of(series)
    inputs, choices = estimator.encode(features, excursions), estimator.choices(excursions)
    by_channel = features.reshape(len(features), WINDOWS, -1, FEATURE_COUNT).swapaxes(1, 2)
    expected: dict[str, NDArray[np.integer]] = {
        "movement": np.array([one.final.peaks for one in measured(excursions)], np.int32),
        "series": series,
        "features": by_channel,
        "inputs": inputs,
    }
    scores = board_scores = np.array([row.score for row in board])
    if tflm.available():
        expected["output"], entries = _tflm_entries(bundle, inputs, choices)
        scores = estimator.int8_scores(excursions, entries)
    differs = {
        stage: np.array([_hash(a) != b.stages[stage] for a, b in zip(rows, board, strict=True)])
        for stage, rows in expected.items()
    }
    lacking = "tflite-micro is not installed to give {}"
    if tflm.available():
        differs["score"] = scores != board_scores
        lacking = "the firmware recognised no direction, as it needs a gyroscope to"
        if any(row.recognised >= 0 for row in board):
            differs["direction"] = _directions_differ(bundle, excursions, board)
    return Parity(
        estimator.predict(excursions, to_float(inputs)),
        scores / 100,
        board,
        replayed.kernels,
        bool(replayed.self_test),
        differs,
        {stage: lacking.format(what) for stage, what in STAGES.items() if stage not in differs},
        set(choices.tolist()),
    )


def _hash(values: NDArray[np.integer]) -> str:
    return sha256(values.tobytes()).hexdigest()[:12]


def _tflm_entries(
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
    """Where TFLM recognises another direction, among the reaches that the firmware recognised."""
    seen = np.array([row.recognised for row in board])
    offsets = np.array([one.gyro_offset for one in measured(excursions)])[seen >= 0]
    judged = pick(excursions, seen >= 0)
    squash = Squash.from_rows(bundle.scorer["guard"]["squash"])
    stances = np.array([stance_of(one) for one in judged])
    inputs = encode(squash, outlines_of(judged, (), offsets), stances)
    outputs = tflm.run(bundle.files[bundle.scorer["direction_model"]["file"]], inputs)
    differs = seen >= 0
    differs[seen >= 0] = outputs[:, : len(bundle.scorer["directions"])].argmax(1) != seen[seen >= 0]
    return differs
