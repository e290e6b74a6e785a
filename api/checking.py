"""`check`: a bundle against taped reaches, Keras and TensorFlow Lite Micro."""

from pathlib import Path
from typing import Any

from ..common.progress import Progress, silent
from ..host_sim.parity import check as checker
from ..host_sim.targets.choose import best_target
from ..quantize.bundle import Bundle
from ..recordings.excursion import Dataset
from .loading import AnyPath, as_bundle, as_taped_dataset


def check(
    bundle: Bundle | AnyPath,
    dataset: Dataset | AnyPath,
    *,
    max_gap: float = 0.5,
    max_mape: float | None = None,
    against: Bundle | AnyPath | None = None,
    max_regression: float | None = None,
    unseen: bool = False,
    beat_baseline: bool = False,
    strict: bool = False,
    uf2: AnyPath | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """What `reachbelt check --json` prints. A failed gate sets "passed"; it does not raise."""
    return checker.check(
        as_bundle(bundle),
        as_taped_dataset(dataset, progress),
        best_target(uf2=Path(uf2) if uf2 else None),
        checker.Limits(max_gap, max_mape, max_regression, beat_baseline, strict),
        previous=as_bundle(against) if against else None,
        unseen=unseen,
        progress=progress,
    ).summary()
