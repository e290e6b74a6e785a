"""More rows from few excursions: the same signal, a little faster or slower and cut otherwise."""

import numpy as np
from numpy.typing import NDArray

from ...firmware_py.frame import MAX_SAMPLES

_STRETCH = 0.2
_CUT = 0.05


def stretched(
    series: NDArray[np.int16], counts: NDArray[np.int64], random: np.random.Generator
) -> NDArray[np.int16]:
    """One altered copy of each padded row. Amplitudes stay, because they carry the reach."""
    result = np.zeros_like(series)
    for copy, row, count in zip(result, series, counts, strict=True):
        first, last = random.uniform(0, _CUT * (count - 1), 2)
        length = np.clip(round(count * np.exp(random.uniform(-_STRETCH, _STRETCH))), 2, MAX_SAMPLES)
        places = np.linspace(first, count - 1 - last, length)
        for target, source in zip(copy, row, strict=True):
            target[-length:] = np.rint(np.interp(places, np.arange(count), source[-count:]))
    return result
