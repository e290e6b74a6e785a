"""Outlines and measures of many excursions. Equal to what the belt's guard computes."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...firmware_py.frame import AXES, MAX_SAMPLES
from ...firmware_py.scoring import measures
from ...firmware_py.scoring.layout import HIGHEST, OUTLINE_FIELDS, PARTS
from ...recordings.excursion import Excursion, Frames, sessions, standing_of
from ...recordings.grid import LIMITS
from ..features.channels import Ints

_STARTS = slice(0, 3 * OUTLINE_FIELDS, OUTLINE_FIELDS)


def outline(frames: Frames) -> tuple[Ints, int]:
    """The outline of the last 650 frames, and how many of their samples are clipped."""
    x = frames[-MAX_SAMPLES:].astype(np.int64)
    edges = np.arange(PARTS + 1) * len(x) // PARTS
    means = np.add.reduceat(x, edges[:-1]) // np.diff(edges)[:, None]
    steps = np.abs(np.diff(x, axis=0))
    fields = [*means, x.min(0), x.max(0), steps.max(0), (steps.sum(0) << 4) // len(steps)]
    return np.array(fields).T.ravel(), int((np.abs(x) >= LIMITS).sum())


@dataclass(frozen=True, eq=False)
class Outlines:
    """A row for each excursion. `directions` holds indices, or -1."""

    outlines: Ints
    measures: Ints
    directions: Ints

    def __getitem__(self, rows: NDArray[np.bool_]) -> "Outlines":
        return Outlines(self.outlines[rows], self.measures[rows], self.directions[rows])


def outlines_of(
    excursions: Sequence[Excursion], directions: Sequence[str], gyro_offsets: Ints
) -> Outlines:
    """The outline and the measures of each excursion.

    `gyro_offsets` has a row for each excursion, which is taken from its rates.

    Where a session has no standing recording, its usual starting posture stands in.
    """
    drawn = [outline(excursion.frames) for excursion in excursions]
    outlines = np.array([values for values, _ in drawn])
    outlines.reshape(-1, AXES, OUTLINE_FIELDS)[:, 3:, : HIGHEST + 1] -= gyro_offsets[:, :, None]
    measured = np.empty((len(excursions), measures.COUNT), np.int64)
    row = array("i", [0] * measures.COUNT)
    for indices in sessions(excursions):
        still = standing_of([excursions[index] for index in indices])
        if still is not None and len(still) >= PARTS:
            posture = outline(still)[0][PARTS // 2 :][_STARTS]
        else:
            posture = np.median(outlines[indices, _STARTS], axis=0).astype(np.int64)
        standing = array("i", [*posture, 1])
        for index in indices:
            count = min(len(excursions[index].frames), MAX_SAMPLES)
            measures.measure(array("i", outlines[index]), count, drawn[index][1], standing, row)
            measured[index] = row
    indices_of = {name: index for index, name in enumerate(directions)}
    labels = np.array([indices_of.get(excursion.direction, -1) for excursion in excursions])
    return Outlines(outlines, measured, labels)
