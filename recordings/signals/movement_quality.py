"""The nine movement-quality measures of Johnston et al. (2020), for one sensor and one reach.

All are taken from vector magnitudes, so the sensor's axes do not matter.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from ...firmware_py.frame import RATE_HZ
from ..excursion import Frames
from ..grid import STEPS


class Measure(NamedTuple):
    key: str
    label: str
    unit: str
    places: int


MEASURES = (
    Measure("jerk_rms_ms3", "Jerk RMS", "m/s³", 2),
    Measure("accel_rms_ms2", "Acceleration RMS", "m/s²", 3),
    Measure("accel_variance_m2s4", "Acceleration variance", "m²/s⁴", 3),
    Measure("accel_sample_entropy", "Acceleration sample entropy", "", 2),
    Measure("accel_fft_area", "Acceleration FFT area", "m/s² × Hz", 2),
    Measure("gyro_rms_dps", "Rotation RMS", "°/s", 2),
    Measure("gyro_variance_dps2", "Rotation variance", "(°/s)²", 1),
    Measure("gyro_sample_entropy", "Rotation sample entropy", "", 2),
    Measure("gyro_fft_area", "Rotation FFT area", "°/s × Hz", 2),
)
# The measures of the accelerometer alone come first.
WITHOUT_GYRO = 5

# Half a second. Fewer samples hold no full swing of anything that the high-pass filter lets by.
MIN_SAMPLES = 26

# The paper does not give these two; they are the usual ones for postural sway.
ENTROPY_LENGTH = 2
ENTROPY_TOLERANCE_SD = 0.2

_BAND = np.vstack(
    [
        signal.butter(1, 1.0, "highpass", fs=RATE_HZ, output="sos"),
        signal.butter(1, 20.0, "lowpass", fs=RATE_HZ, output="sos"),
    ]
)


def measures(frames: Frames, has_gyro: bool = True) -> NDArray[np.float64]:
    """One value for each of MEASURES, and NaN where the recording cannot give it."""
    values = np.full(len(MEASURES), np.nan)
    if len(frames) < MIN_SAMPLES:
        return values
    accel_ms2, gyro_dps = np.hsplit(frames / STEPS, 2)
    values[0] = _rms(_filtered_magnitude(np.diff(accel_ms2, axis=0) * RATE_HZ))
    values[1:WITHOUT_GYRO] = _describe(_filtered_magnitude(accel_ms2))
    if has_gyro:
        values[WITHOUT_GYRO:] = _describe(_filtered_magnitude(gyro_dps))
    return values


def mean_measures(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """The mean of each measure over the repeats that have it."""
    counts = np.isfinite(rows).sum(axis=0)
    return np.nansum(rows, axis=0) / np.where(counts, counts, np.nan)


def _filtered_magnitude(vectors: NDArray[np.float64]) -> NDArray[np.float64]:
    magnitude = np.linalg.norm(vectors, axis=1)
    # Starting from zero keeps gravity's step out of the filter.
    return signal.sosfilt(_BAND, magnitude - magnitude[0])


def _rms(values: NDArray[np.float64]) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _describe(values: NDArray[np.float64]) -> tuple[float, float, float, float]:
    # TSFEL takes seconds to import.
    from tsfel.feature_extraction.features_utils import sample_entropy

    entropy = sample_entropy(values, ENTROPY_LENGTH, ENTROPY_TOLERANCE_SD * values.std())
    amplitude = 2 * np.abs(np.fft.rfft(values)) / len(values)
    area = np.trapezoid(amplitude, dx=RATE_HZ / len(values))
    return _rms(values), float(values.var(ddof=1)), float(entropy), float(area)
