"""The errors with which a cheap sensor may leave its factory, put onto any recordings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from zlib import crc32

import numpy as np

from ...firmware_py.frame import GYRO_PER_DPS
from ..excursion import Excursion, Frames
from ..grid import LIMITS, Floats

# From the MPU-6050's datasheet. It allows 20 degrees a second, but a few are usual.
GAIN = 0.03
OFFSET_MG = (50, 50, 80)
GYRO_DPS = 5.0


@dataclass(frozen=True, eq=False)
class SensorErrors:
    """One sensor's gain and offset on each of a frame's six axes."""

    gains: Floats
    offsets: Floats

    @classmethod
    def draw(cls, random: np.random.Generator, gyro_dps: float = GYRO_DPS) -> "SensorErrors":
        gains = np.append(1 + random.uniform(-GAIN, GAIN, 3), [1, 1, 1])
        largest = np.array([*OFFSET_MG, *[gyro_dps * GYRO_PER_DPS] * 3])
        return cls(gains, random.uniform(-largest, largest))

    def read(self, frames: Frames, has_gyro: bool = True) -> Frames:
        """What this sensor reads where a perfect one reads `frames`."""
        values = np.clip(np.rint(frames * self.gains + self.offsets), -LIMITS, LIMITS)
        # What overwhelmed one sensor overwhelms the other.
        values = np.where(np.abs(frames) >= LIMITS, frames, values)
        values[:, 3:] *= has_gyro
        return np.asarray(values, np.int16)


def with_sensor_errors(
    excursions: Sequence[Excursion], seed: int = 0, gyro_dps: float = GYRO_DPS
) -> list[Excursion]:
    """Each person gets one sensor, drawn from the seed and their name."""
    changed = []
    for one in excursions:
        random = np.random.default_rng([seed, crc32(one.subject.encode())])
        errors = SensorErrors.draw(random, gyro_dps)
        standing = None if one.standing is None else errors.read(one.standing, one.has_gyro)
        changed.append(
            replace(one, frames=errors.read(one.frames, one.has_gyro), standing=standing)
        )
    return changed
