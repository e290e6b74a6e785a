"""The tables that the forests learn from: one for each feature set, sensor and direction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...recordings.excursion import Excursion
from ...recordings.grid import Floats
from ...recordings.signals import movement_quality
from ..jobs import Jobs, fingerprint
from . import descriptive

DESCRIPTIVE = "descriptive"
QUALITY = "quality"
REPEATS = 3
_EXCURSIONS_A_JOB = 32


@dataclass(frozen=True, eq=False)
class Observations:
    """A row of `values` for each label and subject. `direction` is None for all of them."""

    features: str
    sensor: str
    direction: str | None
    names: list[str]
    values: Floats
    labels: list[str]
    subjects: list[str]


def extract(features: str, excursions: Sequence[Excursion], jobs: Jobs) -> tuple[list[str], Floats]:
    """The features' names, and a row for each excursion.

    A signal that any recording lacks is dropped from all: its absence could give the label away.
    """
    has_gyro = all(e.has_gyro for e in excursions)
    has_magnetometer = all(e.magnetometer is not None for e in excursions)
    calls = {}
    for start in range(0, len(excursions), _EXCURSIONS_A_JOB):
        batch = excursions[start : start + _EXCURSIONS_A_JOB]
        fields = [e.magnetometer.tobytes() for e in batch if e.magnetometer is not None]
        key = fingerprint(batch, start, features, has_gyro, has_magnetometer, fields)
        calls[key] = partial(_rows, features, batch, has_gyro, has_magnetometer)
    rows = [
        row for part in jobs.run(f"Computing {features} features", calls).values() for row in part
    ]
    return list(rows[0]), np.array([list(row.values()) for row in rows], float)


def single_reaches(
    excursions: Sequence[Excursion],
    labels: Sequence[str],
    names: list[str],
    values: Floats,
    directions: Sequence[str],
) -> list[Observations]:
    """As in the 2016 paper: a row for each reach, with all directions pooled, then each alone."""
    tables = []
    for direction in [None, *directions]:
        rows = [i for i, e in enumerate(excursions) if direction in (None, e.direction)]
        tables.append(
            Observations(
                DESCRIPTIVE,
                "lumbar",
                direction,
                names,
                values[rows],
                [labels[i] for i in rows],
                [excursions[i].subject for i in rows],
            )
        )
    return tables


def means_of_three(
    excursions: Sequence[Excursion],
    labels: Sequence[str],
    sensor: str,
    names: list[str],
    values: Floats,
    directions: Sequence[str],
) -> list[Observations]:
    """As in the 2020 paper: a row for each three repeats, with all directions side by side in
    one row, then each alone. With no `directions`, there is one table of all the means.
    """
    repeats: dict[tuple[str, str, str, str], dict[str, list[int]]] = {}
    for index, (e, label) in enumerate(zip(excursions, labels, strict=True)):
        sitting = repeats.setdefault((e.subject, label, e.session, e.stance), {})
        sitting.setdefault(e.direction, []).append(index)
    means = {
        sitting: {direction: _means(values[rows]) for direction, rows in found.items()}
        for sitting, found in repeats.items()
    }

    def table(direction: str | None, joined: Sequence[str]) -> Observations:
        rows = [
            (*sitting[:2], row) for sitting, found in means.items() for row in _join(found, joined)
        ]
        columns = [f"{d}.{name}" for d in joined for name in names] if joined[1:] else names
        return Observations(
            QUALITY,
            sensor,
            direction,
            columns,
            np.reshape([row for _, _, row in rows], (len(rows), len(columns))),
            [label for _, label, _ in rows],
            [subject for subject, _, _ in rows],
        )

    return [table(None, directions), *(table(d, [d]) for d in directions)]


def _means(rows: Floats) -> list[Floats]:
    """Repeats in threes, in the manifest's order. One or two left over join the others."""
    parts = np.array_split(rows, max(1, len(rows) // REPEATS))
    return [movement_quality.mean_measures(part) for part in parts]


def _join(means: Mapping[str, list[Floats]], directions: Sequence[str]) -> list[Floats]:
    if not directions:
        return [row for rows in means.values() for row in rows]
    # A row needs every direction, so the one with fewest repeats decides how many there are.
    return [
        np.hstack(parts) for parts in zip(*(means.get(d, []) for d in directions), strict=False)
    ]


def _rows(
    features: str, excursions: Sequence[Excursion], has_gyro: bool, has_magnetometer: bool
) -> list[dict[str, float]]:
    if features == DESCRIPTIVE:
        return [
            descriptive.features(e.frames, has_gyro, e.magnetometer if has_magnetometer else None)
            for e in excursions
        ]
    known = movement_quality.MEASURES[: None if has_gyro else movement_quality.WITHOUT_GYRO]
    return [
        {measure.key: float(value) for measure, value in zip(known, values, strict=False)}
        for values in (movement_quality.measures(e.frames, has_gyro) for e in excursions)
    ]
