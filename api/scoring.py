"""`score`: recordings to reaches, by the firmware's own code."""

import re
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..common.errors import InputError
from ..common.progress import Progress, silent
from ..host_sim import score as scorer
from ..host_sim.targets.choose import best_target
from ..quantize.bundle import Bundle
from ..recordings.excursion import Dataset, Excursion
from ..recordings.manifest.dataset import is_dataset
from ..recordings.manifest.words import DIRECTION_SPELLINGS
from .loading import AnyPath, as_bundle, load_dataset, load_recording


def score(
    bundle: Bundle | AnyPath,
    recordings: Dataset | AnyPath | Excursion | Iterable[Excursion | AnyPath],
    *,
    direction: str | None = None,
    calibrate: bool = False,
    progress: Progress = silent,
) -> list[scorer.Score]:
    """Final scores, in order. Loose files are taken to be one person's, from one wearing."""
    loaded = as_bundle(bundle)
    if isinstance(recordings, str | PathLike) and is_dataset(Path(recordings)):
        recordings = load_dataset(recordings)
    if isinstance(recordings, Dataset):
        recordings = recordings.excursions
    elif isinstance(recordings, str | PathLike | Excursion):
        recordings = [recordings]
    excursions = [one if isinstance(one, Excursion) else load_recording(one) for one in recordings]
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
