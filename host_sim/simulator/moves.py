"""What an athlete does between reaches: walks up to the mat, changes legs, steps off and on.

These are made up from the usual cadence and bounce of slow steps, and fitted to no recording.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ...firmware_py.frame import GYRO_PER_DPS, RATE_HZ
from ...recordings.excursion import Frames


@dataclass(frozen=True)
class _Move:
    """The turn is about the spine, and the lean is that of looking down at the feet."""

    steps: int
    turn_deg: float
    lean_deg: float
    turns_back: bool = True


MOVES = {
    "walk up": _Move(8, 90, 6, turns_back=False),
    "change legs": _Move(3, 20, 10),
    "step off": _Move(6, 35, 15),
}
_STEPS_PER_S = (1.4, 1.9)
_BOUNCE_MG = (190, 300)
_SWAY_MG = 70
_ROLL_DEG = 4


def move(name: str, rest: Frames, seed: int) -> Frames:
    """One of MOVES, from the pose of `rest` and back to it. `seed` sets the person's gait."""
    random, chosen = np.random.default_rng(seed), MOVES[name]
    cadence, bounce_mg = random.uniform(*_STEPS_PER_S), random.uniform(*_BOUNCE_MG)
    # Counted in steps, with half of one to get going and another half to stop.
    step = np.arange(0, chosen.steps + 1, cadence / RATE_HZ)
    share = step / step[-1]
    vigour = np.sin(np.pi / 2 * np.clip(2 * np.minimum(step, step[-1] - step), 0, 1)) ** 2
    there_and_back, beat = np.sin(np.pi * share) ** 2, 2 * np.pi * step
    turned = there_and_back if chosen.turns_back else np.sin(np.pi / 2 * share) ** 2

    pose = rest.mean(axis=0)
    up = pose[:3] / np.linalg.norm(pose[:3])
    right = np.cross(up, (0, 0, 1))
    right /= np.linalg.norm(right) or 1
    back = np.cross(right, up)

    def about(axis: np.ndarray, degrees: np.ndarray) -> Rotation:
        return Rotation.from_rotvec(np.outer(degrees, axis), degrees=True)

    pelvis = (
        about(up, chosen.turn_deg * turned)
        * about(right, -chosen.lean_deg * there_and_back)
        * about(back, _ROLL_DEG * vigour * np.sin(beat / 2))
    )
    # The second harmonic sharpens each footfall.
    bounce = bounce_mg * vigour * (np.cos(beat) + 0.3 * np.cos(2 * beat))
    sway = _SWAY_MG * vigour * np.sin(beat / 2)
    accel_mg = pelvis.inv().apply(pose[:3] + np.outer(bounce, up) + np.outer(sway, right))
    rate_dps = (pelvis[:-1].inv() * pelvis[1:]).as_rotvec(degrees=True) * RATE_HZ
    frames = np.hstack([accel_mg[1:], pose[3:] + GYRO_PER_DPS * rate_dps])
    return np.rint(frames).astype(np.int16)
