"""From a chip's samples, at its own rate, to frames at 51.2 Hz in the belt's axes and units."""

from array import array

from ..frame import ACCEL_LIMIT_MG, AXES, GYRO_LIMIT, RATE_MILLIHZ
from ..interpreter.runtime import const
from .chip import Chip
from .plain_lowpass import TAPS, TICKS_PER_SECOND

# Positions in time count 65,536 to one of the chip's samples.
ONE = const(1 << 16)
_FRAME_TICKS = TICKS_PER_SECOND * 1000 // RATE_MILLIHZ


class Resampler:
    """Filters samples into frames. While `position >= ONE`, `push` a sample; otherwise `emit`.

    `step` is a frame's length, counted as `position` is.
    """

    def __init__(self, chip: Chip, axes: "tuple[tuple[int, int], ...]") -> None:
        """`axes` gives the chip's axis and its sign for each of the belt's."""
        from .plain_lowpass import fastest_filter  # Here, so that a belt can unload it.

        self._sources: "list[tuple[int, int]]" = []
        self._outputs = []
        sensors = ((0, chip.accel_scale, ACCEL_LIMIT_MG), (3, chip.gyro_scale, GYRO_LIMIT))
        for first, scale, limit in sensors:
            for axis, sign in axes:
                self._outputs.append((len(self._sources), sign * scale, limit))
                self._sources.append(chip.layout[first + axis])
        self.weigh = fastest_filter()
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
