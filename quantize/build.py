"""Trains, validates and quantises a model, and writes its bundle."""

import io
import json
import math
import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.progress import Progress, silent
from ..firmware_py.scoring import scorer
from ..firmware_py.scoring import settings as names
from ..firmware_py.scoring.layout import FEATURE_COUNT, PARTS
from ..recordings.excursion import Dataset, Excursion
from ..train.features.channels import require_sensors
from ..train.guard.learn import LearntGuard, fit_guard
from ..train.metrics import direction_means
from ..train.model.estimator import Estimator, fit_estimator
from ..train.model.recipes import Options
from ..train.validation.held_out import Chooser, validate
from ..train.validation.intervals import fit_intervals
from .bundle import FLOAT_WEIGHTS, SCORER, Bundle, require_replaceable, write_bundle
from .provenance import people

_DIRECTION_MODEL = "direction.tflite"
# The Star Excursion test has eight. Far more means that the column holds something else.
_MOST_DIRECTIONS = 16


def _require_trainable(dataset: Dataset, channels: Sequence[str]) -> None:
    excursions = dataset.excursions
    if len({excursion.subject for excursion in excursions}) < 2:
        raise InputError(
            f"{dataset.manifest}: validation is by subject, and needs two or more to train on; "
            "record more people"
        )
    if (count := len({excursion.direction for excursion in excursions})) > _MOST_DIRECTIONS:
        raise InputError(
            f"{dataset.manifest}: names {count} directions, and a model takes {_MOST_DIRECTIONS} "
            "at most; check the direction column"
        )
    for excursion in excursions:
        if excursion.nrd is None:
            raise InputError(f"{excursion.file}: has no taped reach; fill it in {dataset.manifest}")
        if len(excursion.frames) < PARTS:
            raise InputError(f"{excursion.file}: is too short to be a reach; remove its row")
    require_sensors(excursions, channels)


def build_bundle(
    dataset: Dataset,
    folder: Path,
    options: Options,
    progress: Progress = silent,
    choose: Chooser | None = None,
) -> Bundle:
    """Validate, train and quantise a model, and write its bundle into `folder`.

    The figures and intervals come from held-out people; the model then learns from all.

    `choose` overrides the options, anew for each set of training people.
    """
    _require_trainable(dataset, options.channels)
    require_replaceable(folder)
    excursions = dataset.excursions
    validation = validate(excursions, choose or (lambda _: options), options.seed, progress)
    options = (choose(excursions) if choose else options).resolved()
    estimator = fit_estimator(excursions, options, progress=progress)
    estimator = estimator.with_lstm_share(validation.lstm_share)
    directions = estimator.preprocessing.directions
    progress("Learning what a normal reach looks like", 0, 0)
    guard = fit_guard(excursions, directions, options.seed)
    intervals = fit_intervals(validation, directions)
    progress("Quantising", 0, 0)
    files, models = _quantise(estimator, guard, excursions)
    figures = validation.figures()
    settings = {
        "version": names.VERSION,
        "synthetic": dataset.synthetic,
        "directions": directions,
        "normalise": options.normalise,
        "channels": _channels(estimator),
        "features": names.FEATURES.split(),
        "context": names.CONTEXT.split() if estimator.linear else [],
        "leg_length_mm": estimator.preprocessing.leg_length_mm,
        "linear": asdict(estimator.linear) if estimator.linear else None,
        **models,
        "interval": intervals.ratios,
        "calibrated_interval": intervals.calibrated_ratios,
        "interval_people": figures["subjects"],
        "calibration": intervals.calibration,
        "asymmetry_margin": intervals.asymmetry_margin,
        # Last, because it vouches for all before it.
        "known_answer": "",
    }
    settings["known_answer"] = _known_answer({**files, SCORER: _compact(settings)})
    info = {
        "made_with": {name: version(name) for name in ("reachbelt", "tensorflow")},
        "options": asdict(options),
        "trained_on": {
            "dataset": dataset.manifest.absolute().parent.name,
            "synthetic": dataset.synthetic,
            "excursions": len(excursions),
            "direction_means": direction_means(excursions),
            "subjects": people(excursions),
        },
        "validation": {**figures, "direction_accuracy": guard.accuracy},
        "float_outputs": [asdict(network.scale) for network in estimator.networks],
    }
    files |= {SCORER: _compact(settings), FLOAT_WEIGHTS: _float_weights(estimator)}
    return write_bundle(folder, info, files)


def _quantise(
    estimator: Estimator, guard: LearntGuard, excursions: Sequence[Excursion]
) -> tuple[dict[str, bytes], dict[str, Any]]:
    """The .tflite files, and scorer.json's entries for them."""
    from .convert import quantise_classifier, quantise_networks

    files: dict[str, bytes] = {}

    def add(name: str, content: bytes) -> dict[str, Any]:
        files[name] = content
        return {"file": name, "sha256": sha256(content).hexdigest()}

    models = []
    for index, made in enumerate(quantise_networks(estimator, excursions)):
        name = f"model-{index + 1}.tflite" if len(estimator.networks) > 1 else "model.tflite"
        models.append({**add(name, made.model), "scores": made.scores.tolist()})
    content, scale = quantise_classifier(guard.weights, guard.examples.inputs)
    limits = {
        "lows": guard.lows,
        "highs": guard.highs,
        "gyro": guard.gyro,
        "squash": guard.examples.squash.rows(),
        "margins": [min(math.ceil(margin / scale), 255) for margin in guard.margins],
    }
    return files, {
        "models": models,
        "direction_model": add(_DIRECTION_MODEL, content),
        "guard": limits,
    }


def _channels(estimator: Estimator) -> list[dict[str, Any]]:
    rows, preprocessing = estimator.squash.rows(), estimator.preprocessing
    return [
        {
            "name": name,
            "typical": preprocessing.typical[index],
            "squash": rows[index * FEATURE_COUNT :][:FEATURE_COUNT],
        }
        for index, name in enumerate(preprocessing.channels)
    ]


def _compact(settings: dict[str, Any]) -> bytes:
    # MicroPython's parser would split an escaped character beyond U+FFFF in two.
    return json.dumps(settings, separators=(",", ":"), ensure_ascii=False).encode()


def _known_answer(files: dict[str, bytes]) -> str:
    """What the plain kernels make of the scorer's made-up reach."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        return scorer.Scorer(folder, "plain").answer()


def _float_weights(estimator: Estimator) -> bytes:
    arrays: dict[str, Any] = {
        f"{index}_{part}": weights
        for index, network in enumerate(estimator.networks)
        for part, weights in enumerate(network.weights)
    }
    archive = io.BytesIO()
    np.savez(archive, **arrays)
    return archive.getvalue()
