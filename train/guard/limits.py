"""Learns the limits beyond which the belt calls a reach abnormal. It sees clean reaches only."""

from dataclasses import dataclass

import numpy as np

from ...firmware_py.frame import MAX_SAMPLES
from ...firmware_py.scoring import measures as m
from ..features.channels import Ints
from ..metrics import Floats
from .outline import Outlines

# The share of held-out people's reaches that the limits are set to flag.
FALSE_ALARMS = 0.005
# In standard deviations.
_NARROWEST, _WIDEST = 5.0, 12.0
_UNBOUNDED = 1 << 29

_INDEX = np.arange(m.COUNT)
# Sizes are compared as logarithms, and postures in milli-g.
_SIZE = (_INDEX == m.LENGTH) | ((_INDEX >= m.JOLT) & (_INDEX != m.TWIST))
_HIGH_ONLY = np.isin(_INDEX, (m.CLIPPING, m.JOLT, m.SPIKE, m.GYRO_JOLT, m.GYRO_SPIKE))
# A few people can agree by chance, so no deviation counts as smaller than this.
_LEAST_SPREAD = np.where(_SIZE, 0.15, 25.0)
_LEAST_SPREAD[[m.CLIPPING, m.TWIST]] = 0.5, 3.0


@dataclass(frozen=True, eq=False)
class _Spread:
    """The mean and deviation of each measure, in a row for each direction."""

    centre: Floats
    spread: Floats

    @classmethod
    def fit(cls, outlined: Outlines, directions: int) -> "_Spread":
        values = _levels(outlined.measures)
        groups = [values[outlined.directions == index] for index in range(directions)]
        # A direction with hardly any examples borrows everybody's.
        groups = [group if len(group) >= 5 else values for group in groups]
        spread = np.maximum([group.std(axis=0) for group in groups], _LEAST_SPREAD)
        return cls(np.array([group.mean(axis=0) for group in groups]), spread)

    def distances(self, outlined: Outlines) -> Floats:
        """Each measure's distance from its direction's mean, in deviations."""
        rows = outlined.directions
        signed = (_levels(outlined.measures) - self.centre[rows]) / self.spread[rows]
        return np.where(_HIGH_ONLY, signed, np.abs(signed))


def _levels(measures: Ints) -> Floats:
    return np.where(_SIZE, np.log(np.maximum(measures, 1)), measures)


def fit_limits(
    outlined: Outlines, directions: int, folds: Ints, gyro: bool
) -> tuple[list[list[int]], list[list[int]]]:
    """The lows and highs for each direction, then for any. `folds` splits the people."""
    used = (_INDEX < m.GYRO) | gyro
    held_out = [
        _Spread.fit(outlined[folds != fold], directions).distances(outlined[folds == fold])
        for fold in np.unique(folds)
    ]
    worst = np.concatenate(held_out)[:, used].max(axis=1)
    width = np.clip(np.quantile(worst, 1 - FALSE_ALARMS), _NARROWEST, _WIDEST)
    fitted = _Spread.fit(outlined, directions)
    lows, highs = (fitted.centre + sign * width * fitted.spread for sign in (-1, 1))
    for limits in (lows, highs):
        limits[:, _SIZE] = np.exp(np.minimum(limits[:, _SIZE], np.log(_UNBOUNDED)))
    lows[:, _HIGH_ONLY | ~used] = -_UNBOUNDED
    highs[:, ~used] = _UNBOUNDED
    highs[:, m.LENGTH] = np.minimum(highs[:, m.LENGTH], MAX_SAMPLES)
    # With no standing recording these measures are zero, which must pass.
    since = slice(m.SINCE_STANDING, m.SINCE_STANDING + 3)
    lows[:, since], highs[:, since] = np.minimum(lows[:, since], 0), np.maximum(highs[:, since], 0)
    return (
        np.floor([*lows, lows.min(axis=0)]).astype(int).tolist(),
        np.ceil([*highs, highs.max(axis=0)]).astype(int).tolist(),
    )
