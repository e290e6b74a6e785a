"""One fold of the network: trained on its training people, and asked about everybody else."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...quantize import tflm
from ...recordings.excursion import Excursion
from ...train.features.squash import to_float
from ...train.folds import pick
from ...train.metrics import Floats
from ...train.model.estimator import Estimator, fit_base, fit_estimator, fit_networks
from ...train.model.recipes import Options
from ...train.validation.held_out import lstm_share
from .host_inputs import Inputs, scaled
from .splits import Split


def model_fold(excursions: Sequence[Excursion], options: Options, split: Split) -> dict[str, Any]:
    """What `build` would make: float and int8 estimates, and each network's learning curve."""
    training, others = pick(excursions, split.train), pick(excursions, ~split.train)
    estimator = fit_estimator(training, options, validation=pick(excursions, split.validation))
    estimator, fold = _estimate_others(
        estimator, excursions, split, to_float(estimator.inputs(others))
    )
    return fold | {
        "int8": _int8_estimates(estimator, training, others).tolist(),
        "curves": [network.history for network in estimator.networks if network.history],
    }


def ablation_fold(
    excursions: Sequence[Excursion], options: Options, split: Split
) -> dict[str, Any]:
    estimator = fit_estimator(pick(excursions, split.train), options)
    inputs = to_float(estimator.inputs(pick(excursions, ~split.train)))
    return _estimate_others(estimator, excursions, split, inputs)[1]


def host_only_fold(
    excursions: Sequence[Excursion], options: Options, inputs: Inputs, split: Split
) -> dict[str, Any]:
    """One fold of a network that reads what the belt does not compute.

    `inputs` has a row for each excursion, in place of the belt's features.
    """
    training = pick(excursions, split.train)
    estimator = fit_base(training, options)
    rows = estimator.with_context(scaled(inputs, split.train), excursions)
    networks = fit_networks(estimator.rows(training, rows[split.train]), options)
    return _estimate_others(
        replace(estimator, networks=networks), excursions, split, rows[~split.train]
    )[1]


def _estimate_others(
    estimator: Estimator, excursions: Sequence[Excursion], split: Split, inputs: Inputs
) -> tuple[Estimator, dict[str, Any]]:
    """Choose the LSTM's share on the validation people, and estimate all who did not train."""
    others, chosen = pick(excursions, ~split.train), ""
    if estimator.linear:
        held = split.validation[~split.train]
        bases, corrected = estimator.base_estimates(others), estimator.predict(others, inputs)
        share = lstm_share(pick(others, held), bases[held], corrected[held])
        estimator, chosen = estimator.with_lstm_share(share), f"{share:.0%} of the LSTM"
    return estimator, {"estimates": estimator.predict(others, inputs).tolist(), "chosen": chosen}


def _int8_estimates(
    estimator: Estimator, training: Sequence[Excursion], others: Sequence[Excursion]
) -> Floats:
    # Imported late, so that a mistake in the input is refused before TensorFlow loads.
    from ...quantize.convert import quantise_networks

    inputs, choices = estimator.inputs(others), estimator.choices(others)
    entries = np.empty(len(others), np.int64)
    for index, quantised in enumerate(quantise_networks(estimator, training)):
        if index not in choices:
            continue
        outputs = tflm.outputs(quantised.model, inputs[choices == index])[:, 0].astype(int)
        entries[choices == index] = quantised.scores[outputs + 128]
    return estimator.int8_scores(others, entries) / 100
