"""Can a column of the manifest be told from the movement? (Johnston et al., 2016 and 2020)"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...common.errors import InputError
from ...common.progress import Progress, silent
from ...recordings.excursion import Dataset, Excursion
from ...recordings.manifest.dataset import load_dataset
from ...recordings.manifest.headings import column_key
from ...recordings.options import ReadOptions
from ...recordings.signals.movement_quality import MIN_SAMPLES
from ..jobs import Jobs
from . import forest
from .descriptive import ALL_FEATURES
from .observations import (
    DESCRIPTIVE,
    QUALITY,
    Observations,
    extract,
    means_of_three,
    single_reaches,
)

# Each paper's own.
TREES = {DESCRIPTIVE: 400, QUALITY: 500}
BOTH = "lumbar+shank"
SHANK_COLUMNS = ("shank_file", "shank_sensor")
_MANY_FORESTS = 300


@dataclass(frozen=True)
class Plan:
    """Which forests to grow, to predict the column `target`.

    `sensors` are those of the quality measures; the descriptive features are the lumbar's.

    With no `folds`, each subject is left out alone.
    """

    target: str
    features: tuple[str, ...] = (DESCRIPTIVE, QUALITY)
    sensors: tuple[str, ...] = ("lumbar",)
    per_direction: bool = True
    positive: str | None = None
    trees: int | None = None
    folds: int | None = None
    seed: int = 0


@dataclass(frozen=True)
class Classification:
    """The results of a plan.

    `positive` is None where sensitivity and specificity are means over the classes.
    """

    dataset: str
    target: str
    synthetic: bool
    subjects: int
    excursions: int
    classes: list[str]
    positive: str | None
    seed: int
    models: list[forest.Validation]
    notes: list[str] = field(default_factory=list)


def classify_folder(
    path: Path, plan: Plan, options: ReadOptions, jobs: Jobs, placement: str | None = None
) -> Classification:
    """Read a dataset, with its shank recordings if they are wanted, and classify it.

    `placement` is lumbar, shank or both; by default both when the manifest names a shank.
    """
    dataset = load_dataset(path, options, progress=jobs.progress)
    if placement is None:
        named = any(e.columns.get(key) for e in dataset.excursions for key in SHANK_COLUMNS)
        placement = "both" if named and QUALITY in plan.features else "lumbar"
    if placement == "lumbar":
        return classify(dataset, plan, jobs)
    if QUALITY not in plan.features:
        raise InputError("the shank has only the quality measures; leave out --features")
    shank = load_shank(dataset, options, jobs.progress)
    if placement == "shank":
        return classify(
            dataset, replace(plan, features=(QUALITY,), sensors=("shank",)), jobs, shank
        )
    return classify(dataset, replace(plan, sensors=("lumbar", "shank", BOTH)), jobs, shank)


def load_shank(dataset: Dataset, options: ReadOptions, progress: Progress = silent) -> Dataset:
    """The same rows, from `shank_file` or else from the sensor called shank in `file`."""
    apart = any(e.columns.get("shank_file") for e in dataset.excursions)
    try:
        shank = load_dataset(
            dataset.manifest,
            replace(options, sensor=None if apart else "shank"),
            file_column="shank_file" if apart else "file",
            sensor_column="shank_sensor",
            progress=progress,
        )
    except InputError as error:
        # The reader's mend would change the lumbar sensor instead.
        raise InputError(str(error).replace("--sensor", "the shank_sensor column")) from error
    for lumbar, other in zip(dataset.excursions, shank.excursions, strict=True):
        if np.array_equal(lumbar.frames, other.frames):
            raise InputError(
                f"{dataset.manifest}: the shank of {lumbar.file} is the lumbar recording itself; "
                "name the shank in the column shank_file or shank_sensor"
            )
    return shank


def classify(
    dataset: Dataset, plan: Plan, jobs: Jobs, shank: Dataset | None = None
) -> Classification:
    """Every model of the plan. `shank` has the same rows as `dataset`."""
    plan = replace(plan, target=column_key(plan.target))
    notes = list(dict.fromkeys([*dataset.notes, *(shank.notes if shank else ())]))
    rows = _usable_rows(dataset, plan.target, shank, notes)
    lumbar = [dataset.excursions[row] for row in rows]
    # Fresh and fresh are one class, spelt as it first appears.
    spellings: dict[str, str] = {}
    cells = (_label(e, plan.target) for e in lumbar)
    labels = [spellings.setdefault(cell.casefold(), cell) for cell in cells]
    if fault := _fault(labels, [e.subject for e in lumbar]):
        raise InputError(
            f"{dataset.manifest}: {plan.target} cannot be learnt, as {fault}; "
            "choose a column with two or more classes, each seen in two or more people"
        )
    positive = _positive(labels, plan.positive)
    shanks = [shank.excursions[row] for row in rows] if shank else []

    tables = []
    for table in _tables(plan, lumbar, shanks, labels, jobs):
        if fault := _fault(table.labels, table.subjects):
            where = table.direction or "all directions"
            notes.append(f"no {table.features} model for {where}, as {fault}")
        else:
            tables.append(table)
    if not tables:
        raise InputError(f"{dataset.manifest}: {notes[-1]}; try --features descriptive")
    if DESCRIPTIVE in plan.features and len(tables[0].names) < ALL_FEATURES:
        lacking = "magnetometer" if all(e.has_gyro for e in lumbar) else "gyroscope"
        notes.append(
            f"{len(tables[0].names)} of the {ALL_FEATURES} descriptive features were used, "
            f"as not every recording has a {lacking}"
        )

    trees = [plan.trees or TREES[table.features] for table in tables]
    calls = [
        forest.folds(table, n, plan.seed, plan.folds)
        for table, n in zip(tables, trees, strict=True)
    ]
    every = {key: call for one in calls for key, call in one.items()}
    slow = len(every) > _MANY_FORESTS and not plan.folds
    done = jobs.run(f"Growing {len(every)} forests{' (--folds 10 is quicker)' * slow}", every)
    return Classification(
        dataset=str(dataset.manifest),
        target=plan.target,
        synthetic=dataset.synthetic,
        subjects=len({e.subject for e in lumbar}),
        excursions=len(lumbar),
        classes=sorted(set(labels)),
        positive=positive,
        seed=plan.seed,
        models=[
            forest.validation(table, [done[key] for key in keys], n, positive, plan.seed)
            for table, keys, n in zip(tables, calls, trees, strict=True)
        ],
        notes=list(dict.fromkeys(notes)),
    )


def _tables(
    plan: Plan, lumbar: list[Excursion], shank: list[Excursion], labels: list[str], jobs: Jobs
) -> list[Observations]:
    directions = list(dict.fromkeys(e.direction for e in lumbar))
    # A label that follows from the direction would be given away by splitting on it.
    pairs = {(e.direction, label) for e, label in zip(lumbar, labels, strict=True)}
    if len(directions) in (1, len(pairs)):
        directions = []
    tables = []
    if DESCRIPTIVE in plan.features:
        tables += single_reaches(lumbar, labels, *extract(DESCRIPTIVE, lumbar, jobs), directions)
    if QUALITY in plan.features:
        worn = {"lumbar": lumbar, "shank": shank}
        needed = dict.fromkeys(part for sensor in plan.sensors for part in sensor.split("+"))
        found = {part: extract(QUALITY, worn[part], jobs) for part in needed}
        for sensor in plan.sensors:
            parts = sensor.split("+")
            names = [f"{p}.{name}" if parts[1:] else name for p in parts for name in found[p][0]]
            values = np.hstack([found[part][1] for part in parts])
            tables += means_of_three(lumbar, labels, sensor, names, values, directions)
    return [table for table in tables if plan.per_direction or table.direction is None]


def _label(excursion: Excursion, target: str) -> str:
    # These two are spelt one way by the reader, so that ANT and anterior are one class.
    canonical = {"direction": excursion.direction, "stance": excursion.stance}
    return canonical.get(target, excursion.columns.get(target, "")).strip()


def _usable_rows(
    dataset: Dataset, target: str, shank: Dataset | None, notes: list[str]
) -> list[int]:
    labelled = [row for row, e in enumerate(dataset.excursions) if _label(e, target)]
    if not labelled:
        filled = (key for e in dataset.excursions for key, cell in e.columns.items() if cell)
        raise InputError(
            f"{dataset.manifest}: has no labels in a column called {target}; "
            f"choose one of {', '.join(dict.fromkeys(filled))}"
        )
    rows = [
        row
        for row in labelled
        if all(len(d.excursions[row].frames) >= MIN_SAMPLES for d in (dataset, shank or dataset))
    ]
    if blank := len(dataset.excursions) - len(labelled):
        notes.append(f"rows left out for a blank {target}: {blank}")
    if short := len(labelled) - len(rows):
        notes.append(f"rows left out for lasting under half a second: {short}")
    return rows


def _fault(labels: Sequence[str], subjects: Sequence[str]) -> str | None:
    """Why no held-out person could be classified, if that is so."""
    people = Counter(label for label, _ in sorted(set(zip(labels, subjects, strict=True))))
    if len(people) < 2:
        return "there is only one class" if people else "no row has all that it needs"
    lone = [label for label, count in people.items() if count < 2]
    return f"only one person has the class {lone[0]!r}" if lone else None


def _positive(labels: Sequence[str], chosen: str | None) -> str | None:
    """The class asked for; else the rarer of two, or the first by name of two equal ones."""
    counts = Counter(labels)
    if chosen is not None and chosen not in counts:
        raise InputError(
            f"--positive: no row has the class {chosen!r}; choose from {', '.join(sorted(counts))}"
        )
    return chosen or (min(sorted(counts), key=counts.__getitem__) if len(counts) == 2 else None)
