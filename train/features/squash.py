"""Brings each feature to int8 on its own scale, so that one input scale wastes no range."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .channels import Ints
from .temporal import log2_q12

# The network reads an int8 input q as q * INPUT_SCALE.
INPUT_SCALE = 1 / 64
# Values outside these are clipped.
SPANNED_QUANTILES = (0.0005, 0.9995)

# abs(value) + knee must fit in 31 bits, and a window's energy reaches 1.71e9.
_LARGEST_KNEE = 1 << 28
_BATCH = 256


@dataclass(frozen=True, eq=False)
class Squash:
    """A signed logarithm for each column, straight below `knee` and clipped to its range."""

    knee: Ints
    low: Ints
    high: Ints

    @classmethod
    def fit(cls, values: NDArray[np.integer]) -> "Squash":
        """Put the knee at each column's usual size, and span all but its rarest values."""
        flat = values.reshape(-1, values.shape[-1]).astype(np.int64)
        knee = np.clip(usual_sizes(flat), 1, _LARGEST_KNEE).astype(np.int64)
        low, high = np.quantile(_level(flat, knee), SPANNED_QUANTILES, axis=0).astype(np.int64)
        return cls(knee, low, np.maximum(high, low + 255))

    @classmethod
    def from_rows(cls, rows: list[list[int]]) -> "Squash":
        knee, _, low, high, _ = np.array(rows, np.int64).T
        return cls(knee, low, high)

    def rows(self) -> list[list[int]]:
        """The five constants of each column, as the firmware's `squash` takes them."""
        return np.stack(
            [self.knee, log2_q12(self.knee), self.low, self.high, self._gain], 1
        ).tolist()

    @property
    def _gain(self) -> Ints:
        return (255 << 16) // (self.high - self.low)

    def __call__(self, values: NDArray[np.integer]) -> NDArray[np.int8]:
        result = np.empty(values.shape, np.int8)
        for start in range(0, len(values), _BATCH):
            level = _level(values[start : start + _BATCH].astype(np.int64), self.knee)
            level = np.clip(level, self.low, self.high) - self.low
            result[start : start + _BATCH] = ((level * self._gain + 32768) >> 16) - 128
        return result


def usual_sizes(rows: NDArray[np.number]) -> NDArray[np.number]:
    """The median size of each column's values, zeros aside. It is 1 for a column of zeros."""
    return np.array([np.median(np.abs(c[c != 0])) if c.any() else 1 for c in rows.T])


def _level(values: Ints, knee: Ints) -> Ints:
    return np.sign(values) * (log2_q12(np.abs(values) + knee) - log2_q12(knee))


def to_float(inputs: NDArray[np.int8]) -> NDArray[np.float32]:
    """What the float network reads."""
    return inputs.astype(np.float32) * np.float32(INPUT_SCALE)
