"""Which earlier test a new one most resembles: the return-to-play view of Mahato et al. (2019).

Each new reach is matched by dynamic time warping of its forward-backward acceleration with the
earlier reaches on the same leg and in the same direction.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from dtaidistance import dtw
from numpy.typing import NDArray

from ...recordings.excursion import Frames
from ...recordings.grid import STEPS

# A stance and a direction.
Task = tuple[str, str]
Trace = NDArray[np.float64]
Traces = Mapping[Task, Sequence[Trace]]

# The Sakoe-Chiba band, as a share of the longer reach, beyond their difference in length.
BAND = 0.1
_ACCEL_Z = 2


@dataclass(frozen=True)
class Match:
    """One earlier test: its place among them, and how near the new reaches lie to its own."""

    earlier: int
    nearest_reaches: int
    distance_ms2: float


@dataclass(frozen=True)
class Resemblance:
    """`closest` is None unless one test is nearest both for most reaches and on average."""

    matches: list[Match]
    reaches: int
    closest: int | None
    repeat_distance_ms2: float | None


def traces(reaches: Sequence[tuple[Task, Frames]]) -> Traces:
    """One test's accel z, less the level it starts at, which differs with each wearing."""
    usable = [(task, f[:, _ACCEL_Z] / STEPS[_ACCEL_Z]) for task, f in reaches if len(f)]
    level = np.median([trace[0] for _, trace in usable]) if usable else 0.0
    found: dict[Task, list[Trace]] = {}
    for task, trace in usable:
        found.setdefault(task, []).append(trace - level)
    return found


def distance(first: Trace, second: Trace) -> float:
    """The warped distance over the root of the longer length: about an RMS difference, in m/s²."""
    longer = max(len(first), len(second))
    window = max(1, round(BAND * longer))
    return dtw.distance(first, second, window=window, use_c=True) / longer**0.5


def resemblance(new: Traces, earlier: Sequence[Traces]) -> Resemblance | None:
    """None when no earlier test has a stance and direction in common with the new one."""
    # All tests are judged on the same tasks, so one that lacks some of them is left out.
    shared = max((new.keys() & test.keys() for test in earlier), key=len, default=set())
    if not shared:
        return None
    places = [place for place, test in enumerate(earlier) if shared <= test.keys()]
    table = np.array(
        [
            [min(distance(trace, old) for old in earlier[place][task]) for place in places]
            for task in sorted(shared)
            for trace in new[task]
        ]
    )
    nearest = table == table.min(axis=1, keepdims=True)
    votes = nearest[nearest.sum(axis=1) == 1].sum(axis=0)
    means = table.mean(axis=0)
    clear = len(places) > 1 and np.all(np.delete(votes, means.argmin()) < votes[means.argmin()])
    repeats = [
        min(distance(trace, other) for other in new[task] if other is not trace)
        for task in sorted(shared)
        for trace in new[task]
        if len(new[task]) > 1
    ]
    return Resemblance(
        [Match(p, int(v), float(m)) for p, v, m in zip(places, votes, means, strict=True)],
        len(table),
        places[means.argmin()] if clear else None,
        float(np.mean(repeats)) if repeats else None,
    )
