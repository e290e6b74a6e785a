"""What a bundle records of its training people, and how it knows them again."""

from collections.abc import Mapping, Sequence
from hashlib import sha256

from ..recordings.excursion import Excursion


def _digest(excursion: Excursion) -> str:
    return sha256(excursion.frames.tobytes()).hexdigest()[:12]


def people(excursions: Sequence[Excursion]) -> dict[str, str]:
    """Each subject, with the hash of one of their recordings."""
    found: dict[str, str] = {}
    for excursion in excursions:
        if excursion.subject not in found:
            found[excursion.subject] = _digest(excursion)
    return dict(sorted(found.items()))


def seen_in_training(trained: Mapping[str, str], excursions: Sequence[Excursion]) -> list[str]:
    """The subjects who share a name, or under any name a recording, with a training person."""
    digests = set(trained.values())
    return sorted({e.subject for e in excursions if e.subject in trained or _digest(e) in digests})
