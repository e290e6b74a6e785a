"""`score`: recordings to reaches, by the firmware's own code."""

import re
from dataclasses import replace

from ..common.errors import InputError
from ..common.progress import Progress, silent
from ..host_sim import score as scorer
from ..host_sim.targets.choose import best_target
from ..quantize.bundle import Bundle
from ..recordings.manifest.words import DIRECTION_SPELLINGS
from .loading import AnyPath, Recordings, as_bundle, as_excursions


def score(
    bundle: Bundle | AnyPath,
    recordings: Recordings,
    *,
    direction: str | None = None,
    calibrate: bool = False,
    progress: Progress = silent,
) -> list[scorer.Score]:
    """Final scores, in order. Loose files are taken to be one person's, from one wearing."""
    loaded = as_bundle(bundle)
    excursions = as_excursions(recordings)
    if direction is not None:
        label = _label(loaded, direction)
        excursions = [replace(one, direction=one.direction or label) for one in excursions]
    if calibrate and all(one.nrd is None for one in excursions):
        raise InputError(
            "--calibrate: no row has a taped reach; give a manifest with one for each direction"
        )
    return scorer.score(loaded, excursions, best_target(), calibrate, progress)


def _label(bundle: Bundle, direction: str) -> str:
    known = {name.lower(): name for name in bundle.scorer["directions"]}
    wanted = direction.strip().lower()
    spelt = (name for form, name in DIRECTION_SPELLINGS.items() if re.fullmatch(form, wanted))
    if (label := known.get(next(spelt, wanted))) is None:
        raise InputError(
            f"--direction: {bundle.folder} has no '{direction}'; choose from {', '.join(known)}"
        )
    return str(label)
