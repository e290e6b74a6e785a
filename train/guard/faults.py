"""Puts faults into clean reaches: to teach the belt's guard, and to measure what it catches.

These are our own models of each fault; none was recorded from a person.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...firmware_py.frame import GYRO_PER_DPS, MAX_SAMPLES, RATE_HZ
from ...firmware_py.scoring import flags
from ...firmware_py.scoring.layout import PARTS
from ...recordings.excursion import Excursion, Frames
from ...recordings.grid import LIMITS
from ...recordings.synth.errors import SensorErrors
from ..metrics import Floats

Random = np.random.Generator
_X, _Y, _Z = np.eye(3)


def _turn(x: Floats, axis: Floats, degrees: float | Floats) -> Floats:
    """What a sensor turned about its own `axis` reads."""
    angles = np.broadcast_to(degrees, len(x))
    turn = Rotation.from_rotvec(-angles[:, None] * axis, degrees=True)
    gyro = turn.apply(x[:, 3:]) + np.gradient(angles)[:, None] * axis * RATE_HZ * GYRO_PER_DPS
    return np.hstack([turn.apply(x[:, :3]), gyro])


def _at_rest(x: Floats) -> Floats:
    """The frame of a still sensor in the starting posture."""
    return np.append(x[:5, :3].mean(axis=0), [0, 0, 0])


def _either_way(random: Random, low: float, high: float) -> float:
    return float(random.choice([-1, 1]) * random.uniform(low, high))


def upside_down(x: Floats, random: Random) -> Floats:
    return _turn(x, _Z, 180)


def back_to_front(x: Floats, random: Random) -> Floats:
    return _turn(x, _Y, 180)


def round_the_waist(x: Floats, random: Random) -> Floats:
    """Worn 45 to 90 degrees towards one hip."""
    return _turn(x, _Y, _either_way(random, 45, 90))


def slipped(x: Floats, random: Random) -> Floats:
    """Tips by 20 to 40 degrees within 0.3 s, partway through, and stays there."""
    share = np.clip((np.arange(len(x)) - random.uniform(0.2, 0.7) * len(x)) / (0.3 * RATE_HZ), 0, 1)
    heading = random.uniform(0, 2 * np.pi)
    axis = np.cos(heading) * _X + np.sin(heading) * _Z
    return _turn(x, axis, random.uniform(20, 40) * share**2 * (3 - 2 * share))


def stumble(x: Floats, random: Random) -> Floats:
    """A jolt of 0.6 to 1.2 g and 80 to 200 degrees a second, ringing at 5 to 10 Hz for 0.15 s."""
    time_s = np.maximum(np.arange(len(x)) - int(random.uniform(0.2, 0.8) * len(x)), 0) / RATE_HZ
    ring = np.exp(-time_s / 0.15) * np.sin(2 * np.pi * random.uniform(5, 10) * time_s)
    axes = random.normal(size=(2, 3))
    sizes = [[random.uniform(600, 1200)], [random.uniform(80, 200) * GYRO_PER_DPS]]
    jolt = (axes / np.linalg.norm(axes, axis=1, keepdims=True) * sizes).ravel()
    return x + ring[:, None] / ring.max() * jolt


def clipping(x: Floats, random: Random) -> Floats:
    """One axis at the sensor's limit for 0.1 to 0.3 s."""
    start, axis = int(random.uniform(0.2, 0.7) * len(x)), random.integers(6)
    x[start : start + random.integers(5, 16), axis] = random.choice([-1, 1]) * LIMITS[axis]
    return x


def too_short(x: Floats, random: Random) -> Floats:
    """Only the first 10 to 30 %."""
    return x[: max(int(random.uniform(0.1, 0.3) * len(x)), PARTS)]


def too_long(x: Floats, random: Random) -> Floats:
    """Held in the middle, until the whole takes 13 to 20 s."""
    middle = len(x) // 2
    extra = max(int(random.uniform(13, 20) * RATE_HZ) - len(x), 0)
    hold = np.append(x[middle, :3], [0, 0, 0]) + random.normal(0, 8, (extra, 6))
    return np.vstack([x[:middle], hold, x[middle:]])


def walking(x: Floats, random: Random) -> Floats:
    """No reach: steps at about 2 Hz, in the starting posture."""
    phase = 2 * np.pi * random.uniform(1.6, 2.1) * np.arange(len(x))[:, None] / RATE_HZ
    sizes = np.array([130, 250, 170, *(GYRO_PER_DPS * np.array([20, 30, 20]))])
    beats = phase * [0.5, 1, 1, 1, 0.5, 0.5] + random.uniform(0, 2 * np.pi, 6)
    gait = sizes * random.uniform(0.7, 1.3) * (np.sin(beats) + 0.4 * np.sin(3 * beats))
    return standing_still(x, random) + gait


def standing_still(x: Floats, random: Random) -> Floats:
    """No reach: noise, in the starting posture."""
    return _at_rest(x) + random.normal(0, 8, x.shape)


def harmless(x: Floats, random: Random) -> Floats:
    """No fault: the same reach as somebody else might make it, with another sensor, worn askew."""
    first, last = random.uniform(0, 0.04 * (len(x) - 1), 2)
    count = np.clip(round(len(x) * np.exp(random.uniform(-0.25, 0.25))), PARTS, MAX_SAMPLES)
    # The nearest sample, because interpolation would smooth the noise.
    x = x[np.rint(np.linspace(first, len(x) - 1 - last, count)).astype(int)]
    rest = _at_rest(x)
    x = rest + (x - rest) * np.exp(random.uniform(-0.25, 0.25, 6))
    turn = Rotation.from_rotvec(random.normal(0, (7, 5, 3)), degrees=True).as_matrix()
    # The guard takes the gyroscope's offset away, all but a little.
    errors = SensorErrors.draw(random, gyro_dps=1)
    return (x.reshape(-1, 3) @ turn).reshape(-1, 6) * errors.gains + errors.offsets


Change = Callable[[Floats, Random], Floats]

# Each fault, and the flag that suits it.
FAULTS: dict[Change, int] = {
    upside_down: flags.TURNED,
    back_to_front: flags.TURNED,
    round_the_waist: flags.TURNED,
    slipped: flags.TURNED,
    stumble: flags.STUMBLE,
    clipping: flags.CLIPPED,
    too_short: flags.TOO_SHORT,
    too_long: flags.TOO_LONG,
    walking: flags.UNFAMILIAR,
    standing_still: flags.UNFAMILIAR,
}


def inject(excursion: Excursion, change: Change, random: Random) -> Excursion:
    """A copy of the excursion with the change made to its frames.

    A belt worn wrongly is worn so while standing too, which hides it from that comparison.
    """
    state = random.bit_generator.state

    def altered(frames: Frames) -> Frames:
        random.bit_generator.state = state
        changed = change(frames[-MAX_SAMPLES:].astype(float), random)
        changed[:, 3:] *= excursion.has_gyro
        return np.clip(np.rint(changed), -LIMITS, LIMITS).astype(np.int16)

    standing = excursion.standing
    if standing is not None and change in (upside_down, back_to_front, round_the_waist):
        standing = altered(standing)
    return replace(excursion, frames=altered(excursion.frames), standing=standing)
