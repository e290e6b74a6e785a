"""Who the synthetic people are, and how far and in what manner each of them reaches.

Triples are anterior, posteromedial, posterolateral. docs/synthetic.md names the papers. The
figures are frozen: changing one to improve a model's error would make that error worthless.
"""

from dataclasses import dataclass

import numpy as np

from ...firmware_py.belt.protocol import STANCES
from ..grid import Floats

# Published.
NRD_MEAN = np.array([59.65, 104.63, 100.27])
NRD_SD = np.array([6.73, 8.66, 9.10])
FATIGUE_LOSS = np.array([2.65, 2.44, 3.57])
FATIGUE_LOSS_SD = np.array([4.91, 3.06, 4.27])
REPEAT_SD = (0.8, 1.5)
LEG_CM = (96.6, 7.6)
TILT_DEG = np.array([9.0, 39.0, 38.0])
SAMPLES = (113, 648)

# Fitted to the published durations and acceleration statistics, with no model in the loop.
MEDIAN_SAMPLES = np.array([270.0, 321.0, 325.0])
LOG_SAMPLES_SD = 0.35
TILT_SD_DEG = np.array([8.0, 10.0, 10.0])
BELT_TILT_DEG = (17.0, 14.0)
ROLL_DEG = np.array([3.0, 10.0, -15.0])

# How much of a reach the pelvis gives away. The paper's networks, which see tilt alone, explain
# about a tenth of the variance within a direction. Joint angles from motion capture explain 46 %
# of the anterior reach; tilt and drop together stay below that, at 35 %.
TILT_CORRELATION = 0.32
DROP_CORRELATION = 0.55

# Assumed.
SIDE_SD = 2.0
YAW_DEG = np.array([18.0, -14.0, 24.0])
DROP_LEGS = np.array([0.16, 0.22, 0.19])
BACKWARD_LEGS = np.array([0.06, 0.12, 0.10])
FATIGUED_EVERY = 3
MIDDLE_AGED_EVERY = 4

_TRAITS = ("tilt", "drop", "roll", "yaw", "pace", "outward", "hold")


@dataclass(frozen=True, eq=False)
class Person:
    """One person wearing one sensor. Use `dataclasses.replace` to vary them."""

    subject: str
    seed: int
    index: int
    leg_length_cm: float
    middle_aged: bool
    fatigued: bool
    ability_nrd: Floats  # (stance, direction), when fresh
    fatigue_loss_nrd: Floats
    repeat_sd_nrd: float
    strategy: Floats  # (trait, direction), in standard deviations
    shakiness: float
    belt_deg: Floats  # forward tilt, roll and yaw of the sensor when standing
    accel_gain: Floats
    accel_bias_ms2: Floats
    accel_noise_ms2: float
    gyro_bias_dps: Floats
    gyro_noise_dps: float


@dataclass(frozen=True)
class Plan:
    """One reach: the tape's reading, and the pose of the pelvis at full reach."""

    nrd: float
    samples: int
    outward_share: float
    hold_share: float
    angles_deg: tuple[float, float, float]  # forward tilt, roll, yaw
    shift_m: tuple[float, float, float]  # right, up, backwards
    shakiness: float


def person(index: int = 0, seed: int = 0) -> Person:
    """The same person whatever the size of the cohort."""
    random = np.random.default_rng([seed, index, 0])
    share = 1 / FATIGUED_EVERY
    fatigue_variance = share * (FATIGUE_LOSS_SD**2 + (1 - share) * FATIGUE_LOSS**2)
    between_sd = np.sqrt(NRD_SD**2 - SIDE_SD**2 - np.mean(REPEAT_SD) ** 2 - fatigue_variance)
    fresh = NRD_MEAN + share * FATIGUE_LOSS + between_sd * _across_directions(random, 0.6)
    middle_aged = index % MIDDLE_AGED_EVERY == 1
    return Person(
        subject=f"synthetic-{f's{seed}-' if seed else ''}{index + 1:03d}",
        seed=seed,
        index=index,
        leg_length_cm=round(LEG_CM[0] + LEG_CM[1] * float(_normal(random, 1)[0]), 1),
        middle_aged=middle_aged,
        fatigued=index % FATIGUED_EVERY == FATIGUED_EVERY - 1,
        ability_nrd=fresh + SIDE_SD * _normal(random, (2, 3)),
        fatigue_loss_nrd=FATIGUE_LOSS + FATIGUE_LOSS_SD * _across_directions(random, 0.5),
        repeat_sd_nrd=random.uniform(*REPEAT_SD),
        strategy=np.array([_across_directions(random, 0.7) for _ in _TRAITS]),
        shakiness=random.lognormal(0, 0.2) * (0.7 if middle_aged else 0.92),
        belt_deg=np.array([BELT_TILT_DEG[0], -0.5, 0.0])
        + np.array([BELT_TILT_DEG[1], 3.0, 4.0]) * _normal(random, 3),
        accel_gain=1.005 + 0.008 * _normal(random, 3),
        accel_bias_ms2=0.05 * _normal(random, 3),
        accel_noise_ms2=random.uniform(0.015, 0.05),
        gyro_bias_dps=0.5 * _normal(random, 3),
        gyro_noise_dps=random.uniform(0.08, 0.3),
    )


def plan_reach(who: Person, direction: int, stance: int, random: np.random.Generator) -> Plan:
    """Draw the reach first, then a pose that is only correlated with it.

    The rest of the reach comes from the ankle and the free leg, which the belt cannot see.
    """
    nrd = who.ability_nrd[stance, direction] + who.repeat_sd_nrd * random.normal()
    if who.fatigued:
        nrd -= who.fatigue_loss_nrd[direction]
    far = (nrd - NRD_MEAN[direction]) / NRD_SD[direction]
    habit = np.sqrt(0.85) * who.strategy[:, direction]
    tilt, drop, roll, yaw, pace, outward, hold = habit + np.sqrt(0.15) * _normal(random, 7)
    tilt = TILT_CORRELATION * far + np.sqrt(1 - TILT_CORRELATION**2) * tilt
    drop = DROP_CORRELATION * far + np.sqrt(1 - DROP_CORRELATION**2) * drop
    mirror = 1.0 if STANCES[stance] == "right" else -1.0
    leg_m = who.leg_length_cm / 100
    samples = MEDIAN_SAMPLES[direction] * np.exp(LOG_SAMPLES_SD * pace)
    return Plan(
        nrd=float(nrd),
        samples=int(np.clip(round(samples), *SAMPLES)),
        outward_share=float(np.clip(0.46 + 0.05 * outward, 0.3, 0.56)),
        hold_share=float(np.clip(0.16 + 0.04 * hold, 0.04, 0.22)),
        angles_deg=(
            TILT_DEG[direction] + TILT_SD_DEG[direction] * tilt,
            mirror * (ROLL_DEG[direction] + 5.0 * roll),
            mirror * (YAW_DEG[direction] + 6.0 * yaw),
        ),
        shift_m=(
            mirror * 0.08 * leg_m,
            -DROP_LEGS[direction] * leg_m * (1 + 0.2 * drop),
            BACKWARD_LEGS[direction] * leg_m,
        ),
        shakiness=who.shakiness * (1.2 if who.fatigued else 1.0) * random.lognormal(0, 0.1),
    )


def _normal(random: np.random.Generator, shape: int | tuple[int, ...]) -> Floats:
    """Cut at three deviations, so that nobody is impossible."""
    return np.clip(random.normal(size=shape), -3, 3)


def _across_directions(random: np.random.Generator, correlation: float) -> Floats:
    return np.sqrt(correlation) * _normal(random, 1) + np.sqrt(1 - correlation) * _normal(random, 3)
