"""From a chip's samples, at its own rate, to frames at 51.2 Hz in the belt's axes and units."""

from array import array

from ..frame import ACCEL_LIMIT_MG, AXES, GYRO_LIMIT, RATE_MILLIHZ
from ..interpreter.runtime import const, fastest
from . import plain_lowpass
from .chip import Chip
from .plain_lowpass import TAPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# Positions in time count 65,536 to one of the chip's samples.
ONE = const(1 << 16)
_FRAME_TICKS = plain_lowpass.TICKS_PER_SECOND * 1000 // RATE_MILLIHZ


def _fastest_filter() -> "Callable[..., None]":
    """The viper filter, if this board runs it and it agrees with the plain one."""
    history = array("h", [(index * 40503 & 0xFFFF) - 32768 for index in range(AXES * TAPS)])
    expected, found = array("i", range(AXES)), array("i", range(AXES))
    plain_lowpass.weigh(history, 42, 130001, 12451, expected)

    def passes(module: "Any") -> bool:
        module.weigh(history, 42, 130001, 12451, found)
        return found == expected

    return fastest(__name__.rsplit(".", 1)[0], "_lowpass", passes)[1].weigh


class Resampler:
    """While `position >= ONE`, `push` a sample; otherwise `emit` a frame.

    `step` is a frame's length, counted as `position` is.
    """

    def __init__(self, chip: Chip, axes: "tuple[tuple[int, int], ...]") -> None:
        """`axes` gives the chip's axis and its sign for each of the belt's."""
        self._sources: "list[tuple[int, int]]" = []
        self._outputs = []
        sensors = ((0, chip.accel_scale, ACCEL_LIMIT_MG), (3, chip.gyro_scale, GYRO_LIMIT))
        for first, scale, limit in sensors:
            for axis, sign in axes:
                self._outputs.append((len(self._sources), sign * scale, limit))
                self._sources.append(chip.layout[first + axis])
        self.weigh = _fastest_filter()
        self._history = array("h", range(AXES * TAPS))
        self._means = array("i", range(AXES))
        self._oldest = 0
        self.step = ONE
        self.restart()

    def restart(self) -> None:
        # One sample more than the history holds: ST says to discard a FIFO's first.
        self.position = (TAPS + 1) * ONE

    def push(self, sample: bytearray) -> None:
        history, at = self._history, self._oldest
        for high, low in self._sources:
            history[at] = ((sample[high] ^ 128) << 8 | sample[low]) - 32768
            at += 1
        self._oldest = at % (AXES * TAPS)
        self.position -= ONE

    def emit(self, frames: "array[int]", at: int) -> None:
        """Write six values from frames[at] on. They lie between the history's middle samples."""
        stride = _FRAME_TICKS * ONE // self.step
        age = (TAPS // 2 - 1) * stride + (self.position * stride >> 16)
        means = self._means
        self.weigh(self._history, self._oldest, age, stride, means)
        for axis, scale, limit in self._outputs:
            value = (means[axis] * scale + 32768) >> 16
            frames[at + axis] = limit if value > limit else -limit if value < -limit else value
        self.position += self.step
