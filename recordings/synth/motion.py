"""One rigid motion of the pelvis, and what a sensor strapped to it reads.

Vectors are (3, samples), in the belt frame: x right, y up, z backwards. Every motion starts and
ends at rest in the standing pose, so reaches and pauses join into one continuous stream.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...firmware_py import frame
from ..excursion import Frames
from ..grid import GRAVITY_MS2, Floats
from .people import Person, Plan

X, Y, Z = 0, 1, 2

# From the hip joints to the fourth lumbar vertebra, in leg lengths.
_SENSOR_OFFSET_LEGS = np.array([[0.0], [0.10], [0.11]])
_WEIGHT_SHIFT_S = 0.6

# Sway and tremor on one leg, as the RMS in each band. Above 1.5 Hz these follow a real lumbar
# recording; below, a recording cannot tell sway from the reach, and they are assumed.
_BAND_EDGES_HZ = np.array([0.5, 1.5, 4.0, 8.0, 15.0, frame.RATE_HZ / 2 + 0.01])
_SHAKE_MS2 = np.array([0.15, 0.17, 0.115, 0.16, 0.11])
_SHAKE_DPS = np.array([4.0, 4.5, 2.4, 2.5, 1.3])
_QUIET_SHARE = 0.04


def reach_frames(who: Person, plan: Plan, random: np.random.Generator) -> Frames:
    """Shift the weight, sink and lean into the reach, hold it, and come back more quickly."""
    count = plan.samples + 2
    time = np.linspace(0, 1, count)
    back_share = 1 - plan.outward_share - plan.hold_share
    extent = _ease(time / plan.outward_share) * _ease((1 - time) / back_share)
    one_leg = _fade(count)
    angles = np.radians(plan.angles_deg)[:, None] * extent
    position = np.array(plan.shift_m)[:, None] * np.stack([one_leg, extent, extent])
    position += _to_world(_SENSOR_OFFSET_LEGS * who.leg_length_cm / 100 * np.ones(count), angles)
    turn, move = _shake(count, random)
    shake = plan.shakiness * one_leg
    return _sense(who, angles + shake * turn, position + shake * move, random)


def standing_frames(who: Person, samples: int, random: np.random.Generator) -> Frames:
    """Quiet standing on both legs."""
    count = samples + 2
    turn, move = _shake(count, random)
    shake = _QUIET_SHARE * who.shakiness * _fade(count)
    return _sense(who, shake * turn, shake * move, random)


def _sense(who: Person, angles: Floats, position: Floats, random: np.random.Generator) -> Frames:
    """Differentiate the motion, which costs the first and last samples, and add sensor errors."""
    force = np.diff(position, 2) * frame.RATE_HZ**2
    force[Y] += GRAVITY_MS2
    tilt_rate, roll_rate, yaw_rate = (angles[:, 2:] - angles[:, :-2]) * frame.RATE_HZ / 2
    angles = angles[:, 1:-1]
    tilt, roll, _ = angles
    # Each angle turns about an axis that the later rotations have already moved.
    rate = np.stack([yaw_rate * np.sin(roll), yaw_rate * np.cos(roll), roll_rate])
    rate = _rotate(rate, X, tilt)
    rate[X] -= tilt_rate
    belt = np.radians(who.belt_deg)[:, None]
    accel_ms2 = _to_body(_to_body(force, angles), belt).T * who.accel_gain + who.accel_bias_ms2
    gyro_dps = np.degrees(_to_body(rate, belt)).T + who.gyro_bias_dps
    accel_ms2 += random.normal(0, who.accel_noise_ms2, accel_ms2.shape)
    gyro_dps += random.normal(0, who.gyro_noise_dps, gyro_dps.shape)
    accel = np.clip(accel_ms2 * 1000 / GRAVITY_MS2, -frame.ACCEL_LIMIT_MG, frame.ACCEL_LIMIT_MG)
    gyro = np.clip(gyro_dps * frame.GYRO_PER_DPS, -frame.GYRO_LIMIT, frame.GYRO_LIMIT)
    return np.ascontiguousarray(np.rint(np.hstack([accel, gyro])), dtype=np.int16)


def _shake(count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Angles (rad) and positions (m) whose derivatives have the spectrum of the tables above."""
    size = max(256, 1 << (count - 1).bit_length())
    used, per_bin, sizes = _shake_spectrum(size)
    spectrum = np.zeros((6, len(used)), complex)
    noise = random.normal(size=(6, len(per_bin), 2)).view(complex)[..., 0]
    spectrum[:, used] = noise * per_bin * sizes
    shake = np.fft.irfft(spectrum, size)[:, :count]
    return shake[:3], shake[3:]


@lru_cache(maxsize=8)
def _shake_spectrum(size: int) -> tuple[NDArray[np.bool_], Floats, Floats]:
    """The bins that lie in a band, the share of its band that each takes, and each axis's size."""
    hertz = np.fft.rfftfreq(size, 1 / frame.RATE_HZ)
    band = np.searchsorted(_BAND_EDGES_HZ, hertz, side="right") - 1
    used = band >= 0
    band, step = band[used], 2 * np.pi * hertz[used] / frame.RATE_HZ
    per_bin = size / 2 / np.sqrt(np.bincount(band))[band]
    # Divide by the gain of the differences in `_sense`; the central one has none at Nyquist.
    turn = np.radians(_SHAKE_DPS)[band] / (np.maximum(np.sin(step), step / 8) * frame.RATE_HZ)
    move = _SHAKE_MS2[band] / (2 * np.sin(step / 2) * frame.RATE_HZ) ** 2
    return used, per_bin, np.repeat([turn, move], 3, axis=0)


def _ease(share: Floats) -> Floats:
    """The minimum-jerk path from 0 to 1."""
    share = np.clip(share, 0, 1)
    return share**3 * (10 - 15 * share + 6 * share**2)


def _fade(count: int) -> Floats:
    rise = _ease(np.arange(count) / (_WEIGHT_SHIFT_S * frame.RATE_HZ))
    return rise * rise[::-1]


def _rotate(vectors: Floats, axis: int, angle: Floats) -> Floats:
    first, second = (axis + 1) % 3, (axis + 2) % 3
    cos, sin = np.cos(angle), np.sin(angle)
    turned = vectors.copy()
    turned[first] = cos * vectors[first] - sin * vectors[second]
    turned[second] = sin * vectors[first] + cos * vectors[second]
    return turned


def _to_world(vectors: Floats, angles: Floats) -> Floats:
    # Leaning forward is a negative turn about x.
    return _rotate(_rotate(_rotate(vectors, X, -angles[0]), Z, angles[1]), Y, angles[2])


def _to_body(vectors: Floats, angles: Floats) -> Floats:
    return _rotate(_rotate(_rotate(vectors, Y, -angles[2]), Z, -angles[1]), X, angles[0])
