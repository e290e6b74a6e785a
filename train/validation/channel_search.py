"""Forward search over channels (Mahato 2019).

Training the network for every candidate would take hours. Kernel ridge regression on the same
features stands in for it, and is scored on folds of the people that it is given.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.kernel_ridge import KernelRidge
from sklearn.metrics.pairwise import euclidean_distances
from sklearn.preprocessing import scale

from ...common.errors import InputError
from ...common.progress import Progress, silent
from ...firmware_py.scoring.layout import CHANNELS
from ...firmware_py.scoring.reference import AUTO
from ...recordings.excursion import Excursion
from ..features.channels import needs_gyro
from ..features.inputs import Preprocessing
from ..features.summaries import summaries
from ..folds import pick, subject_folds
from ..metrics import Floats, baseline, direction_means, relative_errors, targets

# Each channel costs the belt time and memory, so another must cut the error by this share.
LEAST_GAIN = 0.03
MOST_CHANNELS = 3

_FOLDS = 4
_PENALTIES = (0.01, 0.1, 1.0)
# The cost grows with the cube of the rows.
_MOST_EXCURSIONS = 1500


@dataclass(frozen=True)
class ChannelSearch:
    """The channels that a search chose, and its errors on the way.

    `steps[n]` holds the stand-in's MAPE with each candidate added to the first n channels.
    """

    channels: tuple[str, ...]
    steps: list[dict[str, float]]


def choose_channels(
    excursions: Sequence[Excursion],
    *,
    normalise: str = AUTO,
    knows_direction: bool = False,
    seed: int = 0,
    progress: Progress = silent,
) -> ChannelSearch:
    """Add the best channel, one at a time, while the error falls enough.

    Pass the training people only: the choice is fitted to whoever is passed.
    """
    if len({excursion.subject for excursion in excursions}) < 2:
        raise InputError("a channel search needs two or more training people; name the channels")
    gyro = all(excursion.has_gyro for excursion in excursions)
    # A search would favour raw_height on a good sensor, and then fail on a cheap one.
    names = [name for name in CHANNELS if name != "raw_height" and (gyro or not needs_gyro(name))]
    excursions, series = _sample(excursions, names, normalise, seed)
    distances = {}
    for index, name in enumerate(names):
        progress("Describing each channel", index, len(names))
        rows = summaries(series[:, [index]])
        rows = scale(rows[:, np.ptp(rows, axis=0) > 1e-9]) if np.ptp(rows, axis=0).any() else rows
        distances[name] = euclidean_distances(rows, squared=True) / rows.shape[1]
    fold = subject_folds(excursions, _FOLDS, seed)
    chosen: list[str] = []
    steps: list[dict[str, float]] = []
    while len(chosen) < MOST_CHANNELS:
        errors: dict[str, float] = {}
        for name in (name for name in names if name not in chosen):
            progress(f"Choosing channel {len(chosen) + 1}", len(errors), len(names) - len(chosen))
            mean_distance = np.mean([distances[one] for one in (*chosen, name)], axis=0)
            errors[name] = _error(np.exp(-mean_distance / 8), excursions, fold, knows_direction)
        steps.append(errors)
        best = min(errors, key=errors.__getitem__)
        if chosen and errors[best] >= (1 - LEAST_GAIN) * steps[-2][chosen[-1]]:
            break
        chosen.append(best)
    return ChannelSearch(tuple(chosen), steps)


def _sample(
    excursions: Sequence[Excursion], channels: Sequence[str], normalise: str, seed: int
) -> tuple[list[Excursion], NDArray[np.int16]]:
    """A seeded sample of everybody's reaches, normalised while their sessions are still whole."""
    keep = np.random.default_rng(seed).permutation(len(excursions)) < _MOST_EXCURSIONS
    series = Preprocessing.fit(excursions, channels, normalise).series(excursions)
    return pick(excursions, keep), series[keep]


def _error(
    kernel: Floats, excursions: Sequence[Excursion], fold: NDArray[np.int64], knows_direction: bool
) -> float:
    """Where the network must tell the direction from the signal, its stand-in must too."""
    true = targets(excursions)
    if knows_direction:
        # One stand-in for each direction: reaches in different directions share nothing.
        labels = np.array([excursion.direction for excursion in excursions])
        kernel = kernel * (labels[:, None] == labels)
    estimates = np.empty((len(true), len(_PENALTIES)))
    for index in np.unique(fold):
        test, train = fold == index, fold != index
        centre = np.full(len(true), true[train].mean())
        if knows_direction:
            centre = baseline(direction_means(pick(excursions, train)), excursions)
        ratio = np.tile(np.log(true / centre)[train], (len(_PENALTIES), 1)).T
        model = KernelRidge(np.array(_PENALTIES), kernel="precomputed")
        model.fit(kernel[np.ix_(train, train)], ratio)
        estimates[test] = centre[test, None] * np.exp(model.predict(kernel[np.ix_(test, train)]))
    return float(100 * relative_errors(true[:, None], estimates).mean(axis=0).min())
