"""The synthetic people's tests and reaches, as excursions in memory."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...common.progress import Progress, silent
from ...firmware_py.belt.protocol import STANCES, TRIALS
from ...firmware_py.frame import DIRECTIONS, RATE_HZ
from ..excursion import Dataset, Excursion, Frames
from .errors import with_sensor_errors
from .motion import reach_frames, standing_frames
from .people import Person, person, plan_reach

SUBJECTS = 407
STANDING_S = 3.0


def cohort(
    subjects: int = SUBJECTS,
    seed: int = 0,
    *,
    retest: bool = False,
    sensor_errors: bool = False,
    progress: Progress = silent,
) -> Dataset:
    """One test a person, a third of them fatigued. `retest` tests everyone fresh, then fatigued.

    `sensor_errors` gives the same people cheap sensors: see errors.py.
    """
    excursions: list[Excursion] = []
    for index in range(subjects):
        who = person(index, seed)
        if retest:
            excursions += session(replace(who, fatigued=False), "1")
            excursions += session(replace(who, fatigued=True), "2")
        else:
            excursions += session(who)
        progress("Simulating people", index + 1, subjects)
    if sensor_errors:
        excursions = with_sensor_errors(excursions, seed)
    return Dataset(Path("synthetic", "manifest.csv"), excursions, synthetic=True)


def session(who: Person, name: str = "1") -> list[Excursion]:
    """The 18 recorded reaches of one test, which share one recording of standing still."""
    standing = stand(who, STANDING_S)
    return [
        replace(reach(who, direction, stance, trial, name), standing=standing)
        for direction in DIRECTIONS
        for stance in STANCES
        for trial in range(1, TRIALS + 1)
    ]


def reach(who: Person, direction: str, stance: str, trial: int = 1, name: str = "1") -> Excursion:
    """One reach of the session `name`. Any other `trial` from 0 up is another attempt."""
    heading, leg = DIRECTIONS.index(direction), STANCES.index(stance)
    random = np.random.default_rng([who.seed, who.index, 1, who.fatigued, heading, leg, trial])
    plan = plan_reach(who, heading, leg, random)
    # A tape is read to the half centimetre.
    reach_cm = round(plan.nrd * who.leg_length_cm / 50) / 2
    return Excursion(
        file=f"{who.subject}/{name}-{direction}-{stance}-{trial}.csv",
        frames=reach_frames(who, plan, random),
        subject=who.subject,
        direction=direction,
        nrd=reach_cm / who.leg_length_cm * 100,
        leg_length_cm=who.leg_length_cm,
        session=name,
        stance=stance,
        trial=str(trial),
        columns={
            "subject": who.subject,
            "session": name,
            "direction": direction,
            "stance": stance,
            "trial": str(trial),
            "reach_cm": str(reach_cm),
            "leg_length_cm": str(who.leg_length_cm),
            "condition": "fatigued" if who.fatigued else "fresh",
            "cohort": "middle-aged" if who.middle_aged else "young",
            "synthetic": "yes",
        },
    )


def stand(who: Person, seconds: float, take: int = 0) -> Frames:
    """Standing still, in the pose that every reach starts and ends in. `take` varies the noise."""
    random = np.random.default_rng([who.seed, who.index, 2, who.fatigued, take])
    return standing_frames(who, round(seconds * RATE_HZ), random)
