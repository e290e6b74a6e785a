"""Paths to datasets, recordings and bundles."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from ..common.progress import Progress, silent
from ..quantize.bundle import Bundle, load_bundle
from ..recordings.excursion import Dataset, Excursion
from ..recordings.manifest import dataset
from ..recordings.options import ReadOptions

AnyPath = str | PathLike[str]
Recordings = Dataset | AnyPath | Excursion | Iterable[Excursion | AnyPath]


def load_dataset(
    path: AnyPath,
    *,
    rate_hz: float | None = None,
    units: str | None = None,
    axes: str | None = None,
    sensor: str | None = None,
    columns: str | None = None,
    counts: str | None = None,
    sign: str | None = None,
) -> Dataset:
    """A manifest, or its folder. The options say what its recordings do not."""
    options = ReadOptions(rate_hz, units, axes, sensor, columns, counts, sign)
    return dataset.load_dataset(Path(path), options)


def load_recording(
    path: AnyPath,
    *,
    rate_hz: float | None = None,
    units: str | None = None,
    axes: str | None = None,
    sensor: str | None = None,
    columns: str | None = None,
    counts: str | None = None,
    sign: str | None = None,
    notes: list[str] | None = None,
) -> Excursion:
    """One sensor file, whole, as one reach. What had to be inferred is added to `notes`."""
    options = ReadOptions(rate_hz, units, axes, sensor, columns, counts, sign)
    return dataset.load_excursion(Path(path), options, notes)


def as_taped_dataset(data: Dataset | AnyPath, progress: Progress = silent) -> Dataset:
    if isinstance(data, Dataset):
        return data
    return dataset.load_dataset(Path(data), need_target=True, progress=progress)


def as_excursions(recordings: Recordings) -> list[Excursion]:
    if isinstance(recordings, str | PathLike) and dataset.is_dataset(Path(recordings)):
        recordings = load_dataset(recordings)
    if isinstance(recordings, Dataset):
        return recordings.excursions
    if isinstance(recordings, str | PathLike | Excursion):
        recordings = [recordings]
    return [one if isinstance(one, Excursion) else load_recording(one) for one in recordings]


def as_bundle(bundle: Bundle | AnyPath) -> Bundle:
    return bundle if isinstance(bundle, Bundle) else load_bundle(bundle)
