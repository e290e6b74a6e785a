"""Evenly spaced samples at any rate, put on the belt's rate and integer steps."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..firmware_py.frame import ACCEL_LIMIT_MG, GYRO_LIMIT, GYRO_PER_DPS, RATE_HZ
from .excursion import Frames

Floats = NDArray[np.float64]

GRAVITY_MS2 = 9.80665
# Multiplies m/s² and degrees a second into a frame's integers.
STEPS = np.array([1000 / GRAVITY_MS2] * 3 + [GYRO_PER_DPS] * 3)
LIMITS = np.array([ACCEL_LIMIT_MG] * 3 + [GYRO_LIMIT] * 3)

# Half amplitude at 20 Hz, as in the belt's sensors: flat to 15 Hz and 60 dB down from 25 Hz.
CUTOFF_HZ = 20.0
HALF_WIDTH_CYCLES = 4.0
KAISER_BETA = 6.0
SAME_RATE = 0.001
EDGE_FIT_S = 0.07
CHUNK_VALUES = 1 << 20


def to_frames(values: Floats) -> Frames:
    """Rows of m/s² and degrees a second, rounded and clipped as the belt's sensor would."""
    scaled = values * STEPS
    return np.clip(np.rint(scaled, out=scaled), -LIMITS, LIMITS, out=scaled).astype(np.int16)


def grid_length(samples: int, rate_hz: float) -> int:
    """How many frames `resample` makes of so many samples."""
    steps = (samples - 1) * RATE_HZ / rate_hz
    return (round(steps) if abs(rate_hz / RATE_HZ - 1) < SAME_RATE else int(steps + 0.01)) + 1


def resample(values: Floats, rate_hz: float) -> Floats:
    """Band-limited values at 51.2 Hz, from the first sample on. That rate is not filtered."""
    step, length = rate_hz / RATE_HZ, grid_length(len(values), rate_hz)
    if abs(step - 1) < SAME_RATE:
        if length == len(values):
            return values
        # Over hours a clock's small error adds up, so a sample is skipped or doubled to keep time.
        return values[np.minimum(np.rint(np.arange(length) * step).astype(int), len(values) - 1)]
    # A slow recording is cut lower, below the images of its own spectrum.
    cutoff = min(CUTOFF_HZ / rate_hz, 0.4)
    half = int(np.ceil(HALF_WIDTH_CYCLES / cutoff)) + 1
    padded = np.concatenate(
        [_lead_in(values, half, rate_hz), values, _lead_in(values[::-1], half, rate_hz)[::-1]]
    )
    windows = sliding_window_view(padded, 2 * half + 1, axis=0)
    cycles, kernel = _kernel()
    out = np.empty((length, values.shape[1]))
    chunk = max(1, CHUNK_VALUES // windows[0].size)
    for first in range(0, len(out), chunk):
        position = np.arange(first, min(first + chunk, len(out))) * step
        nearest = np.minimum(np.rint(position).astype(int), len(values) - 1)
        distance = np.arange(-half, half + 1) + (nearest - position)[:, None]
        weights = np.interp(distance * cutoff, cycles, kernel, left=0, right=0)
        weights /= weights.sum(axis=1, keepdims=True)
        out[first : first + chunk] = np.einsum("ocw,ow->oc", windows[nearest], weights)
    return out


@lru_cache(maxsize=1)
def _kernel() -> tuple[Floats, Floats]:
    """A Kaiser-windowed sinc, against time in cycles of the cutoff."""
    cycles = np.linspace(-HALF_WIDTH_CYCLES, HALF_WIDTH_CYCLES, 4097)
    return cycles, np.sinc(2 * cycles) * np.kaiser(len(cycles), KAISER_BETA)


def _lead_in(values: Floats, count: int, rate_hz: float) -> Floats:
    """Samples to put before the first, continuing its level and slope.

    They are the signal turned about a fitted first value. Turning it about the first sample
    itself would let that sample's vibration through the filter.
    """
    fitted = min(len(values), max(3, round(EDGE_FIT_S * rate_hz)))
    pivot = _first_value_weights(fitted) @ values[:fitted]
    return 2 * pivot - values[np.minimum(np.arange(count, 0, -1), len(values) - 1)]


@lru_cache(maxsize=64)
def _first_value_weights(count: int) -> Floats:
    return np.linalg.pinv(np.vander(np.linspace(0, 1, count), min(3, count), increasing=True))[0]
