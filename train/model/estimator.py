"""Excursions in, reaches out: the preprocessing and the float networks together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.progress import Progress, silent
from ...recordings.excursion import Excursion
from ..features.augment import stretched
from ..features.channels import Ints
from ..features.inputs import Preprocessing, features_of, lengths
from ..features.squash import Squash, to_float
from ..fixed_point import LARGEST_SCORE, ONE
from ..metrics import Floats, targets
from .linear import Linear, fit_linear
from .network import Inputs, Network
from .recipes import Options

_MOST_COPIES = 8


@dataclass(frozen=True, eq=False)
class Estimator:
    """The whole float model, from excursions to reaches.

    `networks` holds one network, or one for each of the preprocessing's directions.

    With a `linear` fit they are also told the context, and give the factor that corrects it.
    """

    preprocessing: Preprocessing
    squash: Squash
    networks: list[Network]
    linear: Linear | None = None

    def inputs(self, excursions: Sequence[Excursion]) -> NDArray[np.int8]:
        """What the belt gives its model. Pass whole sessions."""
        return self.encode(self.preprocessing.features(excursions), excursions)

    def encode(
        self, features: NDArray[np.int32], excursions: Sequence[Excursion]
    ) -> NDArray[np.int8]:
        """As `inputs`, from features that are already computed."""
        return self.with_context(self.squash(features), excursions)

    def with_context(self, rows: NDArray[Any], excursions: Sequence[Excursion]) -> NDArray[Any]:
        if not self.linear:
            return rows
        context = self.preprocessing.context(excursions)[:, None].repeat(rows.shape[1], axis=1)
        return np.concatenate([rows, context if rows.dtype == np.int8 else to_float(context)], 2)

    def choices(self, excursions: Sequence[Excursion]) -> NDArray[np.int64]:
        """Which network scores each excursion; the first, for a direction that has none."""
        directions = np.array([self.preprocessing.direction(one) for one in excursions])
        return np.clip(directions, 0, len(self.networks) - 1)

    def base_estimates(self, excursions: Sequence[Excursion]) -> Floats:
        """What the networks' outputs multiply: the linear fit's reaches, or 1."""
        if not self.linear:
            return np.ones(len(excursions))
        return self.linear.estimate(excursions, self.preprocessing) / 100

    def predict(self, excursions: Sequence[Excursion], inputs: Inputs | None = None) -> Floats:
        """The reaches. `inputs` saves computing what the networks read."""
        rows = to_float(self.inputs(excursions)) if inputs is None else inputs
        result, choices = self.base_estimates(excursions), self.choices(excursions)
        for index in np.unique(choices):
            result[choices == index] *= self.networks[index].predict(rows[choices == index])
        return result

    def int8_scores(self, excursions: Sequence[Excursion], entries: Ints) -> Ints:
        """NRD x 100 as the belt works it out, from the table's entry for each int8 output."""
        if not self.linear:
            return entries
        estimates = self.linear.estimate(excursions, self.preprocessing)
        return np.clip(entries * estimates // ONE, 1, LARGEST_SCORE)

    def with_lstm_share(self, share: float) -> "Estimator":
        """A copy with the networks' corrections to the linear fit cut to a share, from 0 to 1."""
        if not self.linear:
            return self
        networks = [replace(one, scale=one.scale.shrunk(share)) for one in self.networks]
        return replace(self, networks=networks)

    def rows(self, excursions: Sequence[Excursion], inputs: Inputs) -> "Rows":
        """What a network learns from. `inputs` may hold several copies of the excursions."""
        copies = len(inputs) // len(excursions)
        directions = [self.preprocessing.direction(excursion) for excursion in excursions]
        wanted = targets(excursions) / self.base_estimates(excursions)
        return inputs, np.tile(wanted, copies), np.tile(directions, copies)


def fit_base(excursions: Sequence[Excursion], options: Options) -> Estimator:
    """Fit the preprocessing and the linear fit, and leave the networks and their squash empty."""
    preprocessing = Preprocessing.fit(excursions, options.channels, options.normalise)
    linear = None if options.recipe.paper else fit_linear(excursions, preprocessing, options.seed)
    return Estimator(preprocessing, Squash(*np.empty((3, 0), np.int64)), [], linear)


def fit_estimator(
    excursions: Sequence[Excursion],
    options: Options,
    *,
    validation: Sequence[Excursion] = (),
    task: str = "Training",
    progress: Progress = silent,
) -> Estimator:
    """Train the whole float model, with an LSTM share of 1. `validation` only draws curves."""
    progress(task, 0, 0)
    estimator = fit_base(excursions, options)
    series = estimator.preprocessing.series(excursions)
    features = [features_of(series)]
    random = np.random.default_rng(options.seed)
    for _ in range(min(options.recipe.augment_to // len(excursions) - 1, _MOST_COPIES)):
        features.append(features_of(stretched(series, lengths(excursions), random)))
    estimator = replace(estimator, squash=Squash.fit(features[0]))
    inputs = np.concatenate([estimator.encode(copy, excursions) for copy in features])
    training = estimator.rows(excursions, to_float(inputs))
    watched = None
    if validation:
        watched = estimator.rows(validation, to_float(estimator.inputs(validation)))
    networks = fit_networks(training, options, validation=watched, task=task, progress=progress)
    return replace(estimator, networks=networks)


# Inputs, targets and the index of each row's direction.
Rows = tuple[Inputs, Floats, NDArray[np.int64]]


def fit_networks(
    training: Rows,
    options: Options,
    *,
    validation: Rows | None = None,
    task: str = "Training",
    progress: Progress = silent,
) -> list[Network]:
    """Train one network, or one for each direction, and compress it if asked.

    By default each direction's network starts from one that has learnt them all.
    """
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
