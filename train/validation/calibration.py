"""Learns how much one taped reach says about the same person's others in that direction.

A calibrated score is score + a * (tape - its score) + b * (its score - score). The weights (0, 0)
ignore the tape and (1, 1) repeat it, and the better of those stands unless others clearly win.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...recordings.excursion import Excursion
from ..choice import cautious_choice, choices_by_others
from ..metrics import Floats, relative_errors, targets

_SIMPLE = [(0.0, 0.0), (1.0, 1.0)]
_WEIGHTS = np.array([*_SIMPLE, *product(np.linspace(0, 1, 11), repeat=2)])
# Each of this many of a person's reaches in a direction takes its turn as the taped one.
_TAPES_TRIED = 6


@dataclass(frozen=True, eq=False)
class Calibration:
    """A tape's two weights, and the calibrated estimates that they give.

    `estimates` are of the excursions `rows`, with weights that other people chose.
    """

    weights: tuple[float, float]
    rows: NDArray[np.int64]
    estimates: Floats


def calibration_rows(excursions: Sequence[Excursion]) -> NDArray[np.int64]:
    """For each excursion, the first taped one of its person and direction, or -1."""
    first: dict[tuple[str, str], int] = {}
    for index, excursion in enumerate(excursions):
        if excursion.nrd is not None:
            first.setdefault((excursion.subject, excursion.direction), index)
    return np.array([first.get((one.subject, one.direction), -1) for one in excursions])


def fit_calibration(
    held_out: Sequence[Excursion], estimates: Floats, folds: NDArray[np.int64]
) -> Calibration:
    """Choose a tape's weights. With no repeated reach to learn from, the tape is ignored."""
    groups = calibration_rows(held_out)
    pairs = []
    for group in np.unique(groups):
        members = np.flatnonzero(groups == group)
        tapes = members[:: -(-len(members) // _TAPES_TRIED)]
        pairs += [(row, tape) for row, tape in product(members, tapes) if row != tape]
    if not pairs:
        return Calibration(_SIMPLE[0], np.arange(len(held_out)), estimates)
    rows, taped = np.array(pairs).T
    true = targets(held_out)
    steps = np.array([true[taped] - estimates[taped], estimates[taped] - estimates[rows]])
    candidates = estimates[rows] + _WEIGHTS @ steps
    errors = relative_errors(true[rows], candidates)
    subjects = np.array([excursion.subject for excursion in held_out])[rows]
    tape, score = _WEIGHTS[cautious_choice(errors, subjects, len(_SIMPLE))].tolist()
    honest = choices_by_others(errors, subjects, folds[rows], len(_SIMPLE))
    return Calibration((tape, score), rows, candidates[honest, np.arange(len(rows))])
