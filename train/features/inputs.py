"""Excursions to the network's inputs, stage by stage as the belt computes them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...firmware_py.belt.summary import STANCES
from ...firmware_py.frame import DIRECTIONS, MAX_SAMPLES
from ...firmware_py.scoring.layout import SAMPLE_LIMIT
from ...firmware_py.scoring.reference import Reference
from ...recordings.excursion import Excursion, Frames, sessions
from .channels import channel, require_sensors
from .temporal import series_features

# A quarter of a second.
_REST_SAMPLES = 13


def directions_of(excursions: Sequence[Excursion]) -> tuple[str, ...]:
    """The labels in use: the Y Balance directions in their order, then others by name."""
    labels = {excursion.direction for excursion in excursions}
    return (*(name for name in DIRECTIONS if name in labels), *sorted(labels - set(DIRECTIONS)))


@dataclass(frozen=True)
class Preprocessing:
    """The constants that take frames to features. `typical` has a list for each channel."""

    channels: tuple[str, ...]
    normalise: str
    directions: tuple[str, ...]
    typical: list[list[int]]

    @classmethod
    def fit(
        cls, excursions: Sequence[Excursion], channels: Sequence[str], normalise: str
    ) -> "Preprocessing":
        directions = directions_of(excursions)
        labels = np.array([excursion.direction for excursion in excursions])
        groups = [labels == name for name in directions] + [np.ones(len(labels), bool)]
        counts = lengths(excursions)
        typical = []
        for name in channels:
            totals = np.array([channel(excursion.frames, name).sum() for excursion in excursions])
            typical.append([round(totals[g].sum() / counts[g].sum()) for g in groups])
        return cls(tuple(channels), normalise, directions, typical)

    def direction(self, excursion: Excursion) -> int:
        """The index of its direction, or -1."""
        known = excursion.direction in self.directions
        return self.directions.index(excursion.direction) if known else -1

    def standing(self, session: Sequence[Excursion]) -> Frames | None:
        """The session's standing recording. Where one is needed, its first moments will do."""
        recorded = next((e.standing for e in session if e.standing is not None), None)
        if recorded is None and self.normalise == "standing":
            return session[0].frames[:_REST_SAMPLES]
        return recorded

    def series(self, excursions: Sequence[Excursion]) -> NDArray[np.int16]:
        """Normalised and padded, of shape (n, channels, 650). Pass whole sessions."""
        require_sensors(excursions, self.channels)
        result = np.zeros((len(excursions), len(self.channels), MAX_SAMPLES), np.int16)
        for indices in sessions(excursions):
            session = [excursions[index] for index in indices]
            for column in range(len(self.channels)):
                result[indices, column] = self._session_series(session, column)
        return result

    def _session_series(self, session: Sequence[Excursion], column: int) -> NDArray[np.int16]:
        name = self.channels[column]
        reference = Reference(self.normalise, self.typical[column])
        if (standing := self.standing(session)) is not None:
            still = channel(standing, name)
            reference.stand(int(still.sum()), len(still))
        signals = [channel(excursion.frames, name) for excursion in session]
        sums = [
            (int(x.sum()), len(x), self.direction(e)) for x, e in zip(signals, session, strict=True)
        ]
        for reach in sums:
            reference.observe(*reach)
        result = np.zeros((len(session), MAX_SAMPLES), np.int16)
        for row, signal, reach in zip(result, signals, sums, strict=True):
            row[-len(signal) :] = signal - reference.level(*reach)
        return np.clip(result, -SAMPLE_LIMIT, SAMPLE_LIMIT)

    def features(self, excursions: Sequence[Excursion]) -> NDArray[np.int32]:
        """Of shape (n, 22, 18 * channels). Pass whole sessions."""
        return features_of(self.series(excursions))


def features_of(series: NDArray[np.int16]) -> NDArray[np.int32]:
    """The features of each channel of `Preprocessing.series`, side by side."""
    return np.concatenate([series_features(one) for one in series.swapaxes(0, 1)], axis=2)


def stance_of(excursion: Excursion) -> int:
    """0 on the left leg, 1 on the right, and -1 when unknown."""
    return STANCES.index(excursion.stance) if excursion.stance in STANCES else -1


def lengths(excursions: Sequence[Excursion]) -> NDArray[np.int64]:
    """How many samples of each excursion the model sees."""
    return np.array([min(len(excursion.frames), MAX_SAMPLES) for excursion in excursions])
