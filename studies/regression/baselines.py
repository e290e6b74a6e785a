"""Simpler estimators for the network to beat. Each is told the direction, as a belt's user is.

Each learns from the training people, takes its one setting from the validation people, and
returns an estimate for every excursion that it did not train on.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import Ridge
from sklearn.preprocessing import StandardScaler

from ...recordings.excursion import Excursion
from ...train.features.inputs import Preprocessing
from ...train.features.summaries import summaries
from ...train.folds import pick
from ...train.metrics import Floats, baseline, direction_means, relative_errors, targets
from ...train.model.estimator import fit_base
from ...train.model.recipes import Options
from . import similarity
from .splits import Split

NEIGHBOURS = (1, 3, 5, 9, 15, 25, 45, 75)
PENALTIES = (0.1, 1, 10, 100, 1_000, 10_000, 100_000)


def estimate(
    name: str,
    excursions: Sequence[Excursion],
    split: Split,
    channels: Sequence[str],
    normalise: str,
    seed: int = 0,
) -> tuple[Floats, str]:
    """The estimates of one baseline, and the setting that validation chose."""
    training = pick(excursions, split.train)
    means = baseline(direction_means(training), excursions)
    if name == "direction_mean":
        return means, ""
    if name == "linear_fit":
        return fit_base(training, Options(seed=seed)).base_estimates(excursions), ""
    series = Preprocessing.fit(training, channels, normalise).series(excursions)
    true = targets(excursions)
    labels = np.array([excursion.direction for excursion in excursions])
    if name == "ridge":
        rows = _centred(summaries(series), labels, split)
        candidates = _ridge(rows, true, means, split)
    else:
        rows = similarity.curves(series)
        candidates = _neighbours(*_measure(name, rows, split), true, labels, split)
    held = split.validation
    best = min(candidates, key=lambda key: relative_errors(true, candidates[key])[held].mean())
    return candidates[best], best


def _centred(rows: Floats, labels: NDArray, split: Split) -> Floats:
    """The target is relative to its direction's mean, so the features must be too."""
    centred = rows - rows[split.train].mean(axis=0)
    for label in np.unique(labels[split.train]):
        centred[labels == label] -= centred[split.train & (labels == label)].mean(axis=0)
    return centred


def _ridge(rows: Floats, true: Floats, means: Floats, split: Split) -> dict[str, Floats]:
    """It learns the ratio to the direction's mean, so a heavy penalty falls back on that mean."""
    ratio = np.log(true / means)[split.train]
    rows = StandardScaler().fit(rows[split.train]).transform(rows)
    model = Ridge(np.array(PENALTIES)).fit(rows[split.train], np.tile(ratio, (len(PENALTIES), 1)).T)
    estimates = means * np.exp(np.clip(model.predict(rows).T, ratio.min() - 1, ratio.max() + 1))
    return {f"penalty {p:g}": row for p, row in zip(PENALTIES, estimates, strict=True)}


def _measure(name: str, rows: Floats, split: Split) -> tuple[NDArray, Callable[..., Floats]]:
    if name == "knn_dtw":
        # One scale for each channel, so that none outweighs another by its unit.
        scale = np.maximum(rows[split.train].std(axis=(0, 1)), 1e-9)
        return rows / scale, similarity.dtw_distances
    words = similarity.sax_words(rows) if "sax" in name else similarity.sfa_words(rows, split.train)
    if name.endswith("levenshtein"):
        return words, similarity.levenshtein_distances
    return words, similarity.wagner_fischer_distances


def _neighbours(
    rows: NDArray, distances: Callable[..., Floats], true: Floats, labels: NDArray, split: Split
) -> dict[str, Floats]:
    """The mean reach of the k nearest training excursions in the same direction, for each k."""
    estimates = np.full((len(NEIGHBOURS), len(true)), np.nan)
    for label in np.unique(labels[~split.train]):
        asked, known = ~split.train & (labels == label), split.train & (labels == label)
        if not known.any():
            known = split.train
        order = distances(rows[asked], rows[known]).argsort(axis=1, kind="stable")
        nearest = true[known][order[:, : max(NEIGHBOURS)]]
        estimates[:, asked] = [nearest[:, :k].mean(axis=1) for k in NEIGHBOURS]
    return {f"k = {k}": row for k, row in zip(NEIGHBOURS, estimates, strict=True)}
