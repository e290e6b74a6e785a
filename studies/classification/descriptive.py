"""The descriptive features of Johnston et al. (2016): 17 statistics of each of 18 signals.

Three of the signals are the magnetometer's and eleven need the gyroscope, so a recording gives
306 features with both, 255 with no magnetometer, as on the belt, and 68 with neither.
"""

import numpy as np
from ahrs.common.orientation import acc2q
from ahrs.filters import Madgwick
from numpy.typing import NDArray
from scipy import signal
from scipy.spatial.transform import Rotation

from ...firmware_py.frame import RATE_HZ
from ...recordings.excursion import Frames
from ...recordings.grid import STEPS, Floats

STATISTICS = (
    "mean",
    "rms",
    "standard_deviation",
    "kurtosis",
    "median",
    "skewness",
    "range",
    "variance",
    "max",
    "index_of_max",
    "min",
    "index_of_min",
    "energy",
    "percentile_25",
    "percentile_75",
    "level_crossing_rate",
    "fractal_dimension",
)
# With a gyroscope and a magnetometer there are 18 signals.
ALL_FEATURES = 18 * len(STATISTICS)

# Every reach is stretched to this length, so that the features tell of pattern and not of tempo.
SAMPLES = 1000

_LOW_PASS = signal.butter(8, 20.0, fs=RATE_HZ, output="sos")
_SETTLING_SAMPLES = 5


def features(
    frames: Frames, has_gyro: bool = True, magnetometer: NDArray[np.floating] | None = None
) -> dict[str, float]:
    """Each statistic of each signal that the recording has, as `signal.statistic`."""
    found = signals(frames, has_gyro, magnetometer)
    old, new = np.arange(len(frames)), np.linspace(0, len(frames) - 1, SAMPLES)
    table = statistics(np.array([np.interp(new, old, values) for values in found.values()]))
    return {
        f"{name}.{statistic}": float(value)
        for name, row in zip(found, table, strict=True)
        for statistic, value in zip(STATISTICS, row, strict=True)
    }


def signals(
    frames: Frames, has_gyro: bool = True, magnetometer: NDArray[np.floating] | None = None
) -> dict[str, Floats]:
    """In m/s², degrees a second and radians; the magnetometer over its mean magnitude."""
    accel_ms2, gyro_dps = np.hsplit(_smooth(frames / STEPS), 2)
    found = _named("accel", "xyz", accel_ms2)
    found["accel_magnitude"] = np.linalg.norm(accel_ms2, axis=1)
    if has_gyro:
        found |= _named("gyro", "xyz", gyro_dps)
        found["gyro_magnitude"] = np.linalg.norm(gyro_dps, axis=1)
        quaternions = _orientation(accel_ms2, gyro_dps)
        found |= _named("quaternion", "wxyz", quaternions)
        # Pitch is the outer angle, which has no singularity when the trunk leans through 90°.
        angles = Rotation.from_quat(quaternions, scalar_first=True).as_euler("ZXY")
        found |= zip(("yaw", "roll", "pitch"), np.unwrap(angles, axis=0).T, strict=True)
    if magnetometer is not None:
        strength = np.linalg.norm(magnetometer, axis=1).mean() or 1.0
        found |= _named("mag", "xyz", _smooth(magnetometer.astype(float) / strength))
    return found


def statistics(rows: Floats) -> Floats:
    """STATISTICS for each row. Those that a flat signal leaves undefined are 0, or 1 for Katz's."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    flat = np.ptp(rows, axis=1) < 1e-9
    centred[flat] = 0
    scores = centred / np.where(flat, 1, centred.std(axis=1))[:, None]
    lower, median, upper = np.percentile(rows, (25, 50, 75), axis=1)
    length = np.where(flat, 1, np.abs(np.diff(rows)).sum(axis=1))
    extent = np.where(flat, 1, np.abs(rows - rows[:, :1]).max(axis=1))
    steps = rows.shape[1] - 1
    return np.column_stack(
        [
            rows.mean(axis=1),
            np.sqrt(np.mean(rows**2, axis=1)),
            centred.std(axis=1, ddof=1),
            np.mean(np.square(scores * scores), axis=1),
            median,
            np.mean(scores * scores * scores, axis=1),
            np.ptp(rows, axis=1),
            centred.var(axis=1, ddof=1),
            rows.max(axis=1),
            centred.argmax(axis=1),
            rows.min(axis=1),
            centred.argmin(axis=1),
            np.sum(rows**2, axis=1),
            lower,
            upper,
            np.mean(np.diff(centred > 0), axis=1),
            np.log(steps) / np.log(steps * extent / length),
        ]
    )


def _named(sensor: str, axes: str, values: Floats) -> dict[str, Floats]:
    return {f"{sensor}_{axis}": column for axis, column in zip(axes, values.T, strict=True)}


def _smooth(values: Floats) -> Floats:
    return signal.sosfiltfilt(_LOW_PASS, values, axis=0, padlen=min(27, len(values) - 1))


def _orientation(accel_ms2: Floats, gyro_dps: Floats) -> Floats:
    """Madgwick's gradient descent. Heading starts at zero, wherever in the room the kit stands."""
    # The filter's axes point forwards, left and up.
    order, signs = [2, 0, 1], np.array([-1, -1, 1])
    accel, gyro = accel_ms2[:, order] * signs, np.radians(gyro_dps[:, order] * signs)
    start = acc2q(accel[:_SETTLING_SAMPLES].mean(axis=0))
    return Madgwick(gyr=gyro, acc=accel, frequency=RATE_HZ, q0=start).Q
