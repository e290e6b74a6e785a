"""The reaches that `score` and `measure` are given, and how their tables name them."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common.errors import InputError
from ..common.progress import Progress
from ..recordings.options import ReadOptions

if TYPE_CHECKING:
    from ..recordings.excursion import Excursion

Reaches = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...|DATASET", help="Reaches from one wearing of a sensor, or a manifest."
    ),
]
Standing = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The same person, standing still.")
]


def short_names(files: Sequence[str]) -> list[str]:
    """Without the folder that they share."""
    shared = os.path.commonprefix(list(files))
    return [file[shared.rfind(os.sep) + 1 :] for file in files]


def read_reaches(
    paths: list[Path],
    standing: Path | None,
    options: ReadOptions,
    notes: list[str],
    progress: Progress,
) -> "list[Excursion]":
    from ..recordings.manifest.dataset import is_dataset, load_dataset, load_excursion

    still = load_excursion(standing, options, notes).frames if standing else None
    excursions = []
    for path in paths:
        if is_dataset(path):
            dataset = load_dataset(path, options, progress=progress)
            excursions += dataset.excursions
            notes += dataset.notes
        else:
            excursions.append(load_excursion(path, options, notes))
    if still is not None and len({one.subject for one in excursions}) > 1:
        raise InputError("--standing is one person's; give the manifest a standing column instead")
    return excursions if still is None else [replace(one, standing=still) for one in excursions]
