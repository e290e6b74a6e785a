"""A seeded synthetic cohort. A model trained on it scores nobody. Start at excursions.py.

athlete = person(3)
stream = numpy.concatenate([stand(athlete, 5), reach(athlete, "anterior", "left").frames])
"""

from ...firmware_py.belt.protocol import STANCES, TRIALS
from .excursions import STANDING_S, SUBJECTS, cohort, reach, session, stand
from .people import Person, person

__all__ = [
    "STANCES",
    "STANDING_S",
    "SUBJECTS",
    "TRIALS",
    "Person",
    "cohort",
    "person",
    "reach",
    "session",
    "stand",
]
