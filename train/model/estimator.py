"""Excursions in, reaches out: the preprocessing and the float networks together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...common.progress import Progress, silent
from ...recordings.excursion import Excursion
from ..features.augment import stretched
from ..features.inputs import Preprocessing, features_of, lengths
from ..features.squash import Squash, to_float
from ..metrics import Floats, targets
from .network import Inputs, Network
from .recipes import Options

_MOST_COPIES = 8


@dataclass(frozen=True, eq=False)
class Estimator:
    """`networks` holds one network, or one for each of the preprocessing's directions."""

    preprocessing: Preprocessing
    squash: Squash
    networks: list[Network]

    def inputs(self, excursions: Sequence[Excursion]) -> NDArray[np.int8]:
        """What the belt gives its model. Pass whole sessions."""
        return self.squash(self.preprocessing.features(excursions))

    def choices(self, excursions: Sequence[Excursion]) -> NDArray[np.int64]:
        """Which network scores each excursion; the first, for a direction that has none."""
        directions = np.array([self.preprocessing.direction(one) for one in excursions])
        return np.clip(directions, 0, len(self.networks) - 1)

    def predict(self, excursions: Sequence[Excursion]) -> Floats:
        return self.predict_inputs(self.inputs(excursions), self.choices(excursions))

    def predict_inputs(self, inputs: NDArray[np.int8], choices: NDArray[np.int64]) -> Floats:
        result = np.empty(len(inputs))
        for index in np.unique(choices):
            rows = choices == index
            result[rows] = self.networks[index].predict(to_float(inputs[rows]))
        return result


def fit_estimator(
    excursions: Sequence[Excursion],
    options: Options,
    *,
    validation: Sequence[Excursion] = (),
    task: str = "Training",
    progress: Progress = silent,
) -> Estimator:
    """`validation` only draws the learning curves."""
    progress(task, 0, 0)
    preprocessing = Preprocessing.fit(excursions, options.channels, options.normalise)
    series = preprocessing.series(excursions)
    features = [features_of(series)]
    random = np.random.default_rng(options.seed)
    for _ in range(min(options.recipe.augment_to // len(excursions) - 1, _MOST_COPIES)):
        features.append(features_of(stretched(series, lengths(excursions), random)))
    estimator = Estimator(preprocessing, Squash.fit(features[0]), [])

    def rows(some: Sequence[Excursion], inputs: NDArray[np.int8], copies: int = 1) -> Rows:
        directions = [preprocessing.direction(excursion) for excursion in some]
        return to_float(inputs), np.tile(targets(some), copies), np.tile(directions, copies)

    training = rows(excursions, estimator.squash(np.concatenate(features)), len(features))
    watched = rows(validation, estimator.inputs(validation)) if validation else None
    networks = fit_networks(training, options, validation=watched, task=task, progress=progress)
    return replace(estimator, networks=networks)


# Inputs, reaches and the index of each row's direction.
Rows = tuple[Inputs, Floats, NDArray[np.int64]]


def fit_networks(
    training: Rows,
    options: Options,
    *,
    validation: Rows | None = None,
    task: str = "Training",
    progress: Progress = silent,
) -> list[Network]:
    """By default each direction's network starts from one that has learnt them all."""
    from .fit import fit

    def one(direction: int | None, start: Network | None) -> Network:
        def select(rows: Rows) -> tuple[Inputs, Floats]:
            keep = slice(None) if direction is None else rows[2] == direction
            return rows[0][keep], rows[1][keep]

        name = task if direction is None else f"{task}, direction {direction + 1}"
        watched = select(validation) if validation else None
        network = fit(
            *select(training),
            options.recipe,
            options.seed,
            start=start,
            validation=watched if watched and len(watched[1]) else None,
            tick=lambda done, total: progress(name, done, total),
        )
        if (options.prune or options.clusters) and options.per_direction == (direction is not None):
            from .compress import compress

            progress(f"{name}: compressing", 0, 0)
            network = compress(network, *select(training), options)
        return network

    if not options.per_direction:
        return [one(None, None)]
    shared = None if options.recipe.paper else one(None, None)
    return [one(direction, shared) for direction in range(training[2].max() + 1)]
