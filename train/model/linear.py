"""The estimate that a score starts from: the direction's mean, and a slope for each peak.

It is a ridge regression, tried with penalties from light to so heavy that only the means are
left. Each counts by how often it is best on held-out people, when those people are resampled.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from ...firmware_py.scoring import settings
from ...firmware_py.scoring.linear import FURTHEST, MOST_POOLED, TURN_TERM
from ...recordings.excursion import Excursion, sessions
from ..choice import cautious_choice, person_means
from ..features.channels import Ints
from ..features.inputs import Preprocessing
from ..features.movement import measured
from ..fixed_point import LARGEST_SCORE, ONE
from ..folds import subject_folds
from ..metrics import Floats, invents_asymmetry, relative_errors, targets

TERMS = settings.TERMS.split()

# Each term's penalty, as so many people who show no effect: on the slope that all directions
# share, and on a direction's own. Drop and tilt are expected to matter, and the rest must prove it.
_SHARED_PENALTIES = np.array([1, 3, 30, 30, 30])
_OWN_PENALTIES = np.array([20, 30, 100, 100, 100])
# The penalties are multiplied by the share of variance that the fit leaves, and by each of these.
_STRENGTHS = (1e9, 10, 3, 1, 0.3, 0.1)
# A few people can agree by chance, so no term counts as varying by less than this.
_LEAST_SPREAD = (25, 60, 40, 50, 60)
_POOLINGS = (0.0, 0.25, 0.5, 0.75, 1.0)
_FOLDS = 10
_RESAMPLES = 200
_REWEIGHTINGS = 3
# Slopes are in 256ths.
_SLOPE_ONE = 256
_LARGEST_SLOPE = (1 << 17) - 1


@dataclass(frozen=True, eq=False)
class _Terms:
    """The terms of each excursion, as first seen and in the end, and who is pooled with whom."""

    first: Ints
    final: Ints
    has_gyro: Ints
    directions: Ints
    pools: Ints

    @classmethod
    def of(cls, excursions: Sequence[Excursion], preprocessing: Preprocessing) -> "_Terms":
        found, legs = measured(excursions), preprocessing.legs(excursions)

        def terms(peaks: list[Ints]) -> Ints:
            drop, tilt, roll, turn = np.array(peaks).T
            return np.column_stack([drop * 1000 // legs, tilt, abs(roll), abs(turn), legs])

        directions = np.array([preprocessing.direction(one) for one in excursions])
        wearings = np.empty(len(excursions), np.int64)
        for number, indices in enumerate(sessions(excursions)):
            wearings[indices] = number
        return cls(
            terms([one.first.peaks for one in found]),
            terms([one.final.peaks for one in found]),
            np.array([one.has_gyro for one in found]),
            directions,
            np.unique([wearings, directions], axis=1, return_inverse=True)[1].ravel(),
        )


@dataclass(frozen=True, eq=False)
class Linear:
    """scorer.json's "linear". It equals firmware_py/scoring/linear.py, bit for bit."""

    terms: list[str]
    means: list[int]
    centres: list[list[int]]
    slopes: list[list[int]]
    range: list[int]
    pooling: int

    def estimate(self, excursions: Sequence[Excursion], preprocessing: Preprocessing) -> Ints:
        """NRD x 100. Pass whole sessions."""
        peaks = _Terms.of(excursions, preprocessing)
        first, final = (self._alone(terms, peaks) for terms in (peaks.first, peaks.final))
        pooled = np.empty_like(first)
        for pool in np.unique(peaks.pools):
            counted = first[peaks.pools == pool][:MOST_POOLED]
            pooled[peaks.pools == pool] = counted.sum() // len(counted)
        return final + ((pooled - final) * self.pooling // ONE)

    def _alone(self, terms: Ints, peaks: _Terms) -> Ints:
        rows = peaks.directions
        offsets = np.clip(terms - np.array(self.centres)[rows], -FURTHEST, FURTHEST)
        offsets[:, TURN_TERM] *= peaks.has_gyro
        effects = offsets * np.array(self.slopes)[rows] // _SLOPE_ONE
        total = np.array(self.means)[rows] + effects.sum(axis=1)
        return np.asarray(np.clip(total, self.range[0], self.range[1]))


def fit_linear(excursions: Sequence[Excursion], preprocessing: Preprocessing, seed: int) -> Linear:
    peaks, true = _Terms.of(excursions, preprocessing), targets(excursions)
    subjects = np.array([excursion.subject for excursion in excursions])
    members = peaks.directions[:, None] == np.arange(len(preprocessing.directions))
    centres = np.rint(members.T @ peaks.final / members.sum(axis=0)[:, None])
    first, final = (terms - centres[peaks.directions] for terms in (peaks.first, peaks.final))
    if not peaks.has_gyro.all():
        first[:, TURN_TERM] = final[:, TURN_TERM] = 0
    spread = np.maximum(final.std(axis=0), _LEAST_SPREAD)
    counts = np.bincount(peaks.pools)
    pooled = np.column_stack([np.bincount(peaks.pools, term) / counts for term in first.T])
    folds = subject_folds(excursions, _FOLDS, seed)
    rows_each = len(true) / len(set(subjects))

    fits = []
    # On matrices this small, threads only wait for each other, and for long on a busy machine.
    with threadpool_limits(1, "blas"):
        for pooling in _POOLINGS:
            terms = (final + pooling * (pooled[peaks.pools] - final)) / spread
            fits.append(_Ridge(terms, members, true, rows_each).blend(folds, subjects, seed))
    held_out = np.array([estimates for _, estimates in fits])
    # Full pooling gives both legs one score, so there is always a pooling that passes this.
    passing = np.flatnonzero(~invents_asymmetry(excursions, held_out))
    passing = passing if len(passing) else np.array([len(_POOLINGS) - 1])
    chosen = passing[cautious_choice(relative_errors(true, held_out[passing]), subjects)]

    means, slopes = np.split(fits[chosen][0], [1], axis=1)
    slopes = np.clip(np.rint(100 * _SLOPE_ONE * slopes / spread), -_LARGEST_SLOPE, _LARGEST_SLOPE)

    def with_unknown(rows: Floats) -> list:
        return list(np.rint([*rows, rows.mean(axis=0)]).astype(int).tolist())

    return Linear(
        TERMS,
        with_unknown(100 * means[:, 0]),
        with_unknown(centres),
        with_unknown(slopes),
        [max(round(50 * true.min()), 1), min(round(150 * true.max()), LARGEST_SCORE)],
        round(ONE * _POOLINGS[chosen]),
    )


class _Ridge:
    """The design has a constant and the terms once for all directions, and once for each."""

    def __init__(self, terms: Floats, members: Ints, true: Floats, rows_each: float) -> None:
        shared = np.column_stack([np.ones(len(true)), terms])
        self._design = np.hstack([shared, *(shared * column[:, None] for column in members.T)])
        self._true, self._directions = true, members.shape[1]
        self._penalty = rows_each
        # Errors count against the reach's size, and a mistyped tape must not bend the fit.
        usual = members @ (members.T @ true / members.sum(axis=0))
        self._weights = 1 / usual**2
        for _ in range(_REWEIGHTINGS):
            solutions = list(self._solutions(np.ones(len(true), bool)))
            rough = np.maximum(self._design @ solutions[_STRENGTHS.index(1)], usual / 4)
            errors = np.abs(true / rough - 1) + 1e-9
            self._weights = np.minimum(1, 3 * np.median(errors) / errors) / rough**2
            left, whole = (self._weights @ (true - one) ** 2 + 1e-9 for one in (rough, usual))
            self._penalty = rows_each * min(left / whole, 1)

    def blend(self, folds: Ints, subjects: Ints, seed: int) -> tuple[Floats, Floats]:
        """Each direction's constant and slopes, and each row's estimate while it was held out."""
        everyone = np.ones(len(folds), bool)
        held_out = np.empty((len(_STRENGTHS), len(folds)))
        for fold in np.unique(folds):
            others = folds != fold if folds.any() else everyone
            solutions = np.array(list(self._solutions(others)))
            held_out[:, folds == fold] = solutions @ self._design[folds == fold].T
        errors = person_means(relative_errors(self._true, held_out), subjects)
        people = errors.shape[1]
        draws = np.random.default_rng(seed).multinomial(people, [1 / people] * people, _RESAMPLES)
        shares = np.bincount((errors @ draws.T).argmin(axis=0), minlength=len(errors)) / _RESAMPLES
        shared, *own = (shares @ list(self._solutions(everyone))).reshape(self._directions + 1, -1)
        return shared + np.array(own), shares @ held_out

    def _solutions(self, rows: Ints) -> Iterator[Floats]:
        design = self._design[rows]
        weighted = design.T * self._weights[rows] / self._weights.mean()
        normal, right = weighted @ design, weighted @ self._true[rows]
        penalties = np.array([0, *_SHARED_PENALTIES, *[0, *_OWN_PENALTIES] * self._directions])
        for strength in _STRENGTHS:
            # The trace of a penalty on the constants settles a direction that a fold lacks.
            ridge = np.diag(strength * self._penalty * penalties + 1e-6)
            yield np.linalg.solve(normal + ridge, right)
