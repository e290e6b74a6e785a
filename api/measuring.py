"""`measure`: recordings to the pelvis's drop, tilt, roll and turn."""

from ..train.features.peaks import Peaks, peaks_of
from .loading import Recordings, as_excursions


def measure(recordings: Recordings) -> list[Peaks]:
    """Each reach's peaks, in order. Loose files are taken to be one person's, from one wearing."""
    return peaks_of(as_excursions(recordings))
