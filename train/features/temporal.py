"""The 18 features of many windows at once. Equal to the firmware's, bit for bit."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage

from ...firmware_py.scoring import settings
from ...firmware_py.scoring.layout import (
    FEATURE_COUNT,
    FIRST_WINDOW,
    HOP,
    MAX_LAG,
    PEAK_RADIUS,
    WINDOW,
    WINDOWS,
)
from .channels import Ints

FEATURES = tuple(settings.FEATURES.split())

# Excursions in one pass: enough to hide NumPy's overhead, few enough to stay in the cache.
_BATCH = 64
# At least WINDOW + MAX_LAG, so that no lag wraps round.
_FFT_SIZE = 144
# The autocorrelation ends where it falls below 1/e. This is 2**20 / (e * WINDOW).
_DECAYED = 3782
# Below every sample, and near enough that the difference fits in 16 bits.
_BELOW_ALL = np.int16(-16384)


def series_features(series: NDArray[np.int16]) -> NDArray[np.int32]:
    """Padded series of shape (n, 650) to features of shape (n, 22, 18)."""
    result = np.empty((len(series), WINDOWS, FEATURE_COUNT), np.int32)
    result[:] = window_features(np.zeros((1, WINDOW), np.int16))
    for start in range(0, len(series), _BATCH):
        batch = slice(start, start + _BATCH)
        windows = sliding_window_view(series[batch, FIRST_WINDOW:], WINDOW, axis=1)[:, ::HOP]
        moving = windows.any(axis=2)
        result[batch][moving] = window_features(windows[moving])
    return result


def window_features(windows: NDArray[np.int16]) -> Ints:
    """Windows of shape (n, 102) to features of shape (n, 18)."""
    x = windows.astype(np.int64)
    steps = np.diff(windows, axis=1)
    sizes = np.abs(steps)
    rising, falling = steps > 0, steps < 0
    energy = (x * x).sum(axis=1)
    travel = sizes.sum(axis=1, dtype=np.int64)
    middle = steps.shape[1] // 2
    columns = (
        energy,
        np.abs(x[:, 1:] + x[:, :-1]).sum(axis=1),
        _autocorrelation(x),
        energy,
        _centroid(x, energy),
        _entropy(windows),
        travel,
        x[:, -1] - x[:, 0],
        np.sort(sizes, axis=1)[:, middle],
        np.sort(steps, axis=1)[:, middle],
        (falling[:, :-1] & rising[:, 1:]).sum(axis=1),
        _neighbourhood_peaks(windows),
        np.ptp(x, axis=1),
        (rising[:, :-1] & falling[:, 1:]).sum(axis=1),
        (128 * np.sqrt(1 + sizes.astype(float) ** 2)).astype(np.int64).sum(axis=1),
        x @ (2 * np.arange(WINDOW) - (WINDOW - 1)),
        travel,
        (np.diff(np.sign(windows), axis=1) != 0).sum(axis=1),
    )
    return np.stack(columns, axis=1)


def bit_length(values: Ints) -> Ints:
    return np.frexp(values)[1].astype(np.int64)


def log2_q12(values: Ints) -> Ints:
    whole = bit_length(values) - 1
    fraction = ((values << 12) >> whole) - 4096
    return (whole << 12) + fraction + ((fraction * (4096 - fraction) >> 12) * 1417 >> 12)


def _autocorrelation(x: Ints) -> Ints:
    centred = WINDOW * x - x.sum(axis=1, keepdims=True)
    peak = np.abs(centred).max(axis=1, keepdims=True)
    y = (centred << 12) >> bit_length(peak)
    # Sums under 2**31 come back from a double-precision FFT well within rounding.
    spectrum = fft.rfft(y, _FFT_SIZE)
    sums = np.rint(fft.irfft(spectrum.real**2 + spectrum.imag**2)[:, : MAX_LAG + 1]).astype(int)
    limit = (sums[:, :1] >> 12) * _DECAYED >> 8
    below = sums[:, 1:] < limit * (WINDOW - np.arange(1, MAX_LAG + 1))
    lag = np.where(below.any(axis=1), below.argmax(axis=1) + 1, MAX_LAG + 1)
    return np.where(peak[:, 0] == 0, 1, lag)


def _centroid(x: Ints, energy: Ints) -> Ints:
    shift = np.maximum(bit_length(energy) - 20, 0)
    return ((x * x) @ np.arange(WINDOW) >> shift << 4) // np.maximum(energy >> shift, 1)


def _entropy(windows: NDArray[np.int16]) -> Ints:
    counts = np.arange(1, WINDOW + 1)
    weight = counts * log2_q12(counts)
    # Sorted, the k-th repeat of a value adds weight(k) - weight(k - 1).
    starts = np.diff(np.sort(windows, axis=1), axis=1, prepend=_BELOW_ALL) != 0
    repeat = np.arange(WINDOW) - np.maximum.accumulate(starts * np.arange(WINDOW), axis=1)
    return weight[-1] - np.diff(weight, prepend=0)[repeat].sum(axis=1)


def _neighbourhood_peaks(windows: NDArray[np.int16]) -> Ints:
    # ahead[:, i] is the highest of the PEAK_RADIUS samples from i on.
    ahead = ndimage.maximum_filter1d(windows, PEAK_RADIUS, axis=1, origin=-(PEAK_RADIUS // 2))
    inner = windows[:, PEAK_RADIUS:-PEAK_RADIUS]
    before = ahead[:, : WINDOW - 2 * PEAK_RADIUS]
    after = ahead[:, PEAK_RADIUS + 1 : WINDOW - PEAK_RADIUS + 1]
    return ((inner > before) & (inner > after)).sum(axis=1)
