"""One fold of the network: trained on its training people, and asked about everybody else."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...quantize import tflm
from ...recordings.excursion import Excursion
from ...train.features.inputs import directions_of
from ...train.folds import pick
from ...train.metrics import Floats, targets
from ...train.model.estimator import Estimator, fit_estimator, fit_networks
from ...train.model.recipes import Options
from .host_inputs import Inputs, scaled
from .splits import Split


def model_fold(excursions: Sequence[Excursion], options: Options, split: Split) -> dict[str, Any]:
    """What `build` would make: float and int8 estimates, and each network's learning curve."""
    training, others = pick(excursions, split.train), pick(excursions, ~split.train)
    estimator = fit_estimator(training, options, validation=pick(excursions, split.validation))
    return {
        "estimates": estimator.predict(others).tolist(),
        "int8": _int8_estimates(estimator, training, others).tolist(),
        "curves": [network.history for network in estimator.networks if network.history],
    }


def ablation_fold(
    excursions: Sequence[Excursion], options: Options, split: Split
) -> dict[str, Any]:
    estimator = fit_estimator(pick(excursions, split.train), options)
    return {"estimates": estimator.predict(pick(excursions, ~split.train)).tolist()}


def host_only_fold(
    excursions: Sequence[Excursion], options: Options, inputs: Inputs, split: Split
) -> dict[str, Any]:
    """`inputs` has a row for each excursion, in place of the belt's features."""
    known = directions_of(pick(excursions, split.train))
    # As in Estimator.choices, the first network takes a direction that has none.
    directions = np.array(
        [known.index(e.direction) if e.direction in known else 0 for e in excursions]
    )
    rows, train = scaled(inputs, split.train), split.train
    networks = fit_networks((rows[train], targets(excursions)[train], directions[train]), options)
    estimates = np.array([network.predict(rows[~train]) for network in networks])
    choices = np.minimum(directions[~train], len(networks) - 1)
    return {"estimates": estimates[choices, np.arange(len(choices))].tolist()}


def _int8_estimates(
    estimator: Estimator, training: Sequence[Excursion], others: Sequence[Excursion]
) -> Floats:
    # Imported late, so that a mistake in the input is refused before TensorFlow loads.
    from ...quantize.convert import quantise

    known, known_choices = estimator.inputs(training), estimator.choices(training)
    inputs, choices = estimator.inputs(others), estimator.choices(others)
    estimates = np.empty(len(others))
    for index in np.unique(choices):
        quantised = quantise(estimator.networks[index], known[known_choices == index])
        outputs = tflm.outputs(quantised.model, inputs[choices == index])[:, 0].astype(int)
        estimates[choices == index] = quantised.scores[outputs + 128] / 100
    return estimates
