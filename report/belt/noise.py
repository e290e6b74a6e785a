"""How far a result moves between two tests when the athlete has not changed.

benchmarks/retest_noise.py works these figures out from real taped reaches, and docs/results.md
gives the method and the source.
"""

import math
from collections.abc import Iterable
from statistics import NormalDist

COMPOSITE = "composite"
# 95 % of the changes in a best of three, or in their composite, are smaller. In % of leg length.
RETEST_NRD = {"anterior": 11.5, "posteromedial": 11.1, "posterolateral": 10.5, COMPOSITE: 7.1}
Z_95 = NormalDist().inv_cdf(0.975)
_Z_90 = NormalDist().inv_cdf(0.95)


def noise_nrd(measure: str, half_intervals_nrd: Iterable[float] = ()) -> float | None:
    """The change that a direction's best, or the composite, must pass to be called real.

    A belt's estimates add their own errors, given as half the width of each one's 90 % interval.
    """
    if measure not in RETEST_NRD:
        return None
    errors = (half * Z_95 / _Z_90 for half in half_intervals_nrd)
    return round(math.hypot(RETEST_NRD[measure], *errors), 1)
