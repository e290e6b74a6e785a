"""The belt's features of an excursion as one short row, for estimators with no notion of time."""

import numpy as np
from numpy.typing import NDArray

from ...firmware_py.frame import MAX_SAMPLES
from ...firmware_py.scoring.layout import FIRST_WINDOW, HOP, WINDOW, WINDOWS
from ..metrics import Floats
from .temporal import series_features


def summaries(series: NDArray[np.int16]) -> Floats:
    """Each feature's mean, least and greatest over the windows that hold more than padding.

    Takes (n, channels, 650) and gives (n, 54 * channels). The features span many powers of ten,
    so they pass through a signed logarithm first.
    """
    signal = np.count_nonzero(series, axis=1) > 0
    start = np.where(signal.any(axis=1), signal.argmax(axis=1), MAX_SAMPLES - 1)
    padding = FIRST_WINDOW + WINDOW + HOP * np.arange(WINDOWS) <= start[:, None]
    columns = []
    for channel in series.swapaxes(0, 1):
        values = np.arcsinh(series_features(channel))
        values[padding] = np.nan
        columns += [reduce(values, axis=1) for reduce in (np.nanmean, np.nanmin, np.nanmax)]
    return np.hstack(columns)
