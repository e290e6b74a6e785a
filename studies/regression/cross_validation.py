"""Runs one method at a time over the same folds, each fold a job that is kept."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...recordings.excursion import Excursion
from ...train.features.inputs import Preprocessing
from ...train.folds import pick
from ...train.metrics import Floats
from ...train.validation.channel_search import choose_channels
from ..jobs import Jobs, fingerprint
from . import baselines, host_inputs
from .network import ablation_fold, host_only_fold, model_fold
from .splits import Split, round_robin
from .variants import BASELINES, Settings, Variant

# What one fold's job returns. Its estimates are those of the rows that it did not train on.
Fold = dict[str, Any]


class CrossValidation:
    """The folds of one evaluation, on which each method is run.

    `searches` holds each fold's channel search, if the settings call for one.
    """

    def __init__(self, excursions: Sequence[Excursion], settings: Settings, jobs: Jobs) -> None:
        self.splits = round_robin(excursions, settings.folds, settings.seed)
        self._excursions, self._settings, self._jobs = excursions, settings, jobs
        # The other columns are no input, so editing one must not start the study again.
        self._key = fingerprint([replace(e, columns={}) for e in excursions], settings.seed)
        self._features: dict[tuple[str, str, int], host_inputs.Inputs] = {}
        self.searches = self._search() if settings.searches else []

    def baseline(self, name: str) -> list[Fold]:
        calls = [
            (
                f"{name} {v.channels} {v.normalise}",
                partial(_baseline_fold, name, self._excursions, v, self._settings.seed),
            )
            for v in self._for_each_fold(self._settings.model)
        ]
        return self._run(BASELINES[name], calls)

    def network(self, variant: Variant, task: str) -> list[Fold]:
        """The model under test is also quantised; its ablations are not."""
        calls: list[tuple[str, Callable[[Split], Fold]]] = []
        for one in self._for_each_fold(variant):
            options = self._settings.options(one)
            if one.host_only:
                what = f"{one.inputs} {one.window_s} s"
                call = partial(host_only_fold, self._excursions, options, self._host_inputs(one))
            elif variant == self._settings.model:
                what, call = "model", partial(model_fold, self._excursions, options)
            else:
                what, call = "ablation", partial(ablation_fold, self._excursions, options)
            calls.append((f"{what} {options}", call))
        return self._run(task, calls)

    def gather(self, folds: list[Fold], key: str = "estimates") -> tuple[Floats, Floats]:
        """Each excursion's estimate from the fold that tested it, and the one that it validated."""
        tested, validated = np.empty((2, len(self._excursions)))
        for split, fold in zip(self.splits, folds, strict=True):
            values = np.array(fold[key], float)
            tested[split.test] = values[split.test[~split.train]]
            validated[split.validation] = values[split.validation[~split.train]]
        return tested, validated

    def _search(self) -> list[Fold]:
        people = np.array([excursion.subject for excursion in self._excursions])
        if min(len(set(people[split.train])) for split in self.splits) < 2:
            raise InputError(
                "a fold would have one training person, and a channel search needs two; add people"
                " or folds, or name the channels and leave out the channels ablation"
            )
        model = self._settings.model
        knows = model.per_direction or not self._settings.options(model).recipe.paper
        call = partial(_search_fold, self._excursions, model.normalise, knows, self._settings.seed)
        what = f"search {model.normalise} {knows}"
        return self._run("Searching the channels", [(what, call)] * len(self.splits))

    def _for_each_fold(self, variant: Variant) -> list[Variant]:
        if not variant.search:
            return [variant] * len(self.splits)
        return [
            replace(variant, channels=tuple(found["channels"]), search=False)
            for found in self.searches
        ]

    def _run(self, task: str, calls: Sequence[tuple[str, Callable[[Split], Fold]]]) -> list[Fold]:
        """Run one call for each fold. Each comes with text that names all its settings."""
        keyed = {
            f"{self._key} {what} fold {index + 1} of {len(calls)}": partial(call, split)
            for index, (split, (what, call)) in enumerate(zip(self.splits, calls, strict=True))
        }
        return list(self._jobs.run(task, keyed).values())

    def _host_inputs(self, variant: Variant) -> host_inputs.Inputs:
        """Computed once for all folds: they use no target, and take far longer than the belt's."""
        domains = host_inputs.DOMAINS if variant.inputs == "all" else (variant.inputs,)
        wanted = [(c, domain, variant.window_s) for c in variant.channels for domain in domains]
        for channel, domain, window_s in (one for one in wanted if one not in self._features):
            with self._jobs.limited():
                preprocessing = Preprocessing.fit(self._excursions, [channel], variant.normalise)
                series = preprocessing.series(self._excursions)
            self._features[channel, domain, window_s] = (
                host_inputs.raw_points(series)
                if domain == "raw"
                else host_inputs.tsfel_features(series, domain, window_s, self._jobs)
            )
        parts = [self._features[one] for one in wanted]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)


def _search_fold(
    excursions: Sequence[Excursion], normalise: str, knows_direction: bool, seed: int, split: Split
) -> Fold:
    training = pick(excursions, split.train)
    return asdict(
        choose_channels(training, normalise=normalise, knows_direction=knows_direction, seed=seed)
    )


def _baseline_fold(
    name: str, excursions: Sequence[Excursion], model: Variant, seed: int, split: Split
) -> Fold:
    estimates, chosen = baselines.estimate(
        name, excursions, split, model.channels, model.normalise, seed
    )
    return {"estimates": estimates[~split.train].tolist(), "chosen": chosen}
