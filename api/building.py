"""`build`: a dataset to a bundle."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..common.errors import InputError
from ..common.progress import Progress, silent
from ..firmware_py.scoring.reference import AUTO
from ..quantize.bundle import Bundle, require_replaceable
from ..recordings.excursion import Dataset, Excursion
from ..train.features.channels import parse_channels
from ..train.model import recipes
from .loading import AnyPath, as_taped_dataset


def build(
    dataset: Dataset | AnyPath,
    out: AnyPath,
    *,
    channels: str | Sequence[str] | None = None,
    per_direction: bool = False,
    normalise: str = AUTO,
    recipe: str = "default",
    epochs: int | None = None,
    prune: float = 0.0,
    clusters: int = 0,
    leave_out: Sequence[str] = (),
    seed: int = 0,
    progress: Progress = silent,
) -> Bundle:
    """Train, validate by subject, quantise, and write the bundle to the folder `out`."""
    from ..quantize.build import build_bundle

    chosen, search = parse_channels(channels)
    settings = recipes.recipe(recipe, epochs)
    options = recipes.Options(chosen, normalise, per_direction, settings, seed, prune, clusters)
    require_replaceable(Path(out))
    training = _without(as_taped_dataset(dataset, progress), leave_out)

    def choose(excursions: Sequence[Excursion]) -> recipes.Options:
        from ..train.validation.channel_search import choose_channels

        # A fold must not choose a sensor that the people it holds out lack.
        gyro = all(one.has_gyro for one in training.excursions)
        found = choose_channels(
            [replace(one, has_gyro=gyro) for one in excursions],
            normalise=normalise,
            knows_direction=per_direction or not settings.paper,
            seed=seed,
            progress=progress,
        )
        return replace(options, channels=found.channels)

    if search and len({excursion.subject for excursion in training.excursions}) < 3:
        raise InputError(
            f"{training.manifest}: --channels auto needs three subjects; name channels"
        )
    return build_bundle(training, Path(out), options, progress, choose if search else None)


def _without(dataset: Dataset, subjects: Sequence[str]) -> Dataset:
    unwanted = {subjects} if isinstance(subjects, str) else set(subjects)
    present = sorted({excursion.subject for excursion in dataset.excursions})
    if missing := sorted(unwanted - set(present)):
        raise InputError(
            f"{dataset.manifest}: has no subject '{missing[0]}' to leave out; "
            f"its subjects start {', '.join(present[:4])}"
        )
    return replace(dataset, excursions=[e for e in dataset.excursions if e.subject not in unwanted])
