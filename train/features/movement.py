"""The firmware's own Movement, run over each wearing of the belt."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field

import joblib
import numpy as np
from numpy.typing import NDArray

from ...common.workers import available_workers
from ...firmware_py.frame import AXES, MAX_SAMPLES
from ...firmware_py.scoring.layout import SAMPLE_LIMIT
from ...firmware_py.scoring.movement import Movement
from ...firmware_py.scoring.movement_layout import BLOCK, COLUMNS, PEAK_COLUMNS, PEAK_GAINS
from ...recordings.excursion import Excursion, sessions, standing_of
from .channels import Ints

# Folds and baselines ask for the same wearings again and again. One of 18 reaches takes 200 KB.
_WEARINGS_KEPT = 8192
# Fewer do not repay a process's start.
_WEARINGS_A_WORKER = 40

# The frames of the standing recording, and of each reach.
_Wearing = tuple[bytes, tuple[bytes, ...]]
_cache: dict[_Wearing, list["Measured"]] = {}


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One reach through time. `blocks` has a column for each of the peaks, in the track's units."""

    peaks: Ints
    blocks: NDArray[np.int32]
    samples: int
    _channels: dict[tuple[int, int], NDArray[np.int16]] = field(default_factory=dict, repr=False)

    def channel(self, peak: int, thousandths: int) -> Ints:
        """Equal to Movement.channel, bit for bit."""
        if (peak, thousandths) not in self._channels:
            gain = PEAK_GAINS[peak] * thousandths // 1000
            values = (self.blocks[:, peak].astype(np.int64) >> 6) * gain >> 10
            ends = np.append(0, np.clip(values, -SAMPLE_LIMIT, SAMPLE_LIMIT))
            between = ends[:-1, None] + (np.diff(ends)[:, None] * np.arange(1, BLOCK + 1) >> 2)
            whole = np.append(np.zeros(self.samples % BLOCK), between)
            self._channels[peak, thousandths] = whole.astype(np.int16)
        return self._channels[peak, thousandths].astype(np.int64)


@dataclass(frozen=True, eq=False)
class Measured:
    """One reach's movement, and what the wearing showed of its gyroscope.

    `first` is as the belt saw the reach when it was made, and `final` after the whole wearing.

    `gyro_offset` is in the frames' own unit, and zero with no gyroscope.
    """

    first: Trajectory
    final: Trajectory
    has_gyro: bool
    gyro_offset: Ints


def measured(excursions: Sequence[Excursion], whole: bool = False) -> list[Measured]:
    """Each excursion's movement, as the belt measures it.

    Pass whole sessions. As on a belt, only the last 650 frames count, unless `whole`.
    """
    kept = slice(None if whole else -MAX_SAMPLES, None)
    groups, wearings = sessions(excursions), []
    for indices in groups:
        session = [excursions[index] for index in indices]
        standing = standing_of(session)
        still = b"" if standing is None else standing[-MAX_SAMPLES:].astype(np.int16).tobytes()
        reaches = tuple(one.frames[kept].astype(np.int16).tobytes() for one in session)
        wearings.append((still, reaches))
    found: dict[int, Measured] = {}
    for indices, results in zip(groups, _measure_all(wearings), strict=True):
        found |= zip(indices, results, strict=True)
    return [found[index] for index in range(len(excursions))]


def _measure_all(wearings: Sequence[_Wearing]) -> list[list[Measured]]:
    """Each wearing's results. Those that are not in the cache are shared among the workers."""
    found = {wearing: _cache.get(wearing, []) for wearing in wearings}
    if new := [wearing for wearing, results in found.items() if not results]:
        workers = min(available_workers(), len(new) // _WEARINGS_A_WORKER)
        jobs = (joblib.delayed(_measure)(*wearing) for wearing in new)
        found |= zip(new, joblib.Parallel(max(workers, 1))(jobs), strict=True)
        if len(_cache) > _WEARINGS_KEPT:
            _cache.clear()
        _cache.update(found)
    return [found[wearing] for wearing in wearings]


def _measure(standing: bytes, reaches: tuple[bytes, ...]) -> list[Measured]:
    recordings = [(array("h", data), len(data) // (2 * AXES)) for data in (standing, *reaches)]
    movement = Movement("plain", max(BLOCK, *(count for _, count in recordings)))
    track = np.frombuffer(movement.track, np.int32).reshape(-1, COLUMNS)

    def trajectory(count: int) -> Trajectory:
        return Trajectory(
            np.array(movement.peaks, np.int64), track[: count // BLOCK, PEAK_COLUMNS], count
        )

    movement.stand(*recordings[0])
    firsts = []
    for frames, count in recordings[1:]:
        movement.observe(frames, count)
        firsts.append(trajectory(count))
    # The firmware keeps it in quarters of the frames' unit.
    offset = (np.array(movement.gyro_offset, np.int64) + 2) >> 2
    found = []
    for first, (frames, count) in zip(firsts, recordings[1:], strict=True):
        movement.measure(frames, count)
        found.append(
            Measured(first, trajectory(count), movement.has_gyro, offset * movement.has_gyro)
        )
    return found
