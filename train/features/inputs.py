"""Excursions to the network's inputs, stage by stage as the belt computes them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...firmware_py.belt.protocol import STANCES
from ...firmware_py.frame import DIRECTIONS, MAX_SAMPLES
from ...firmware_py.scoring.guard import STANCE_INPUTS
from ...firmware_py.scoring.inputs import DIRECTION_INPUT, leg_input, leg_to_use, movement_source
from ...firmware_py.scoring.layout import CHANNELS, DROP, SAMPLE_LIMIT
from ...firmware_py.scoring.reference import Reference, normalisation
from ...recordings.excursion import Excursion, Frames, leg_length_mm, sessions, standing_of
from .channels import Ints, channel, require_sensors
from .movement import measured
from .temporal import series_features

# A quarter of a second.
_REST_SAMPLES = 13


def directions_of(excursions: Sequence[Excursion]) -> tuple[str, ...]:
    """The labels in use: the Y Balance directions in their order, then others by name."""
    labels = {excursion.direction for excursion in excursions}
    return (*(name for name in DIRECTIONS if name in labels), *sorted(labels - set(DIRECTIONS)))


@dataclass(frozen=True)
class Preprocessing:
    """The constants that take frames to features. `typical` has a list for each channel.

    `leg_length_mm` is the training people's mean, or 0 if none was known.
    """

    channels: tuple[str, ...]
    normalise: str
    directions: tuple[str, ...]
    typical: list[list[int]]
    leg_length_mm: int = 0

    @classmethod
    def fit(
        cls, excursions: Sequence[Excursion], channels: Sequence[str], normalise: str
    ) -> "Preprocessing":
        directions = directions_of(excursions)
        legs = [10 * one.leg_length_cm for one in excursions if one.leg_length_cm]
        fitted = cls(tuple(channels), normalise, directions, [], round(np.mean(legs or 0)))
        labels = np.array([excursion.direction for excursion in excursions])
        groups = [labels == name for name in directions] + [np.ones(len(labels), bool)]
        counts = lengths(excursions)
        for name in channels:
            totals = np.array([signal.sum() for signal in fitted.signals(excursions, name)])
            fitted.typical.append([round(totals[g].sum() / counts[g].sum()) for g in groups])
        return fitted

    def legs(self, excursions: Sequence[Excursion]) -> Ints:
        """The leg length that each excursion is scored with, in millimetres."""
        result = np.empty(len(excursions), np.int64)
        for indices in sessions(excursions):
            known = leg_length_mm([excursions[index] for index in indices])
            result[indices] = leg_to_use(known, self.leg_length_mm)
        return result

    def context(self, excursions: Sequence[Excursion]) -> NDArray[np.int8]:
        """What the belt tells its model: an input for each direction, the stance and the leg."""
        asked = np.array([self.direction(one) for one in excursions])
        directions = DIRECTION_INPUT * (asked[:, None] == np.arange(len(self.directions)))
        stances = [STANCE_INPUTS[stance_of(one)] for one in excursions]
        legs = [leg_input(leg, self.leg_length_mm) for leg in self.legs(excursions).tolist()]
        return np.column_stack([directions, stances, legs]).astype(np.int8)

    def direction(self, excursion: Excursion) -> int:
        """The index of its direction, or -1."""
        known = excursion.direction in self.directions
        return self.directions.index(excursion.direction) if known else -1

    def standing(self, session: Sequence[Excursion]) -> Frames | None:
        """The session's standing recording. Where one is needed, its first moments will do."""
        recorded = standing_of(session)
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
        normalise = normalisation(name, self.normalise)
        reference = Reference(normalise, self.typical[column])
        if (standing := self.standing(session)) is not None:
            still = channel(standing, name) if CHANNELS.index(name) < DROP else np.zeros(1)
            reference.stand(int(still.sum()), len(still))
        directions = [self.direction(one) for one in session]
        for signal, direction in zip(self.signals(session, name, False), directions, strict=True):
            reference.observe(int(signal.sum()), len(signal), direction)
        result = np.zeros((len(session), MAX_SAMPLES), np.int16)
        for row, signal, at in zip(result, self.signals(session, name), directions, strict=True):
            row[-len(signal) :] = signal - reference.level(int(signal.sum()), len(signal), at)
        return np.clip(result, -SAMPLE_LIMIT, SAMPLE_LIMIT)

    def signals(self, excursions: Sequence[Excursion], name: str, final: bool = True) -> list[Ints]:
        """One channel of each excursion: after the whole wearing, or as it was when observed."""
        kind = CHANNELS.index(name)
        if kind < DROP:
            return [channel(excursion.frames, name) for excursion in excursions]
        return [
            (one.final if final else one.first).channel(*movement_source(kind, leg))
            for one, leg in zip(measured(excursions), self.legs(excursions).tolist(), strict=True)
        ]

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
