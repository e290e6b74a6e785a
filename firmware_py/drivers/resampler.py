"""From a chip's samples, at its own rate, to frames at 51.2 Hz in the belt's axes and units.

Each frame is a weighted sum of the six samples around it. The weights are cubics in the frame's
position between the middle two (a Farrow interpolator), so there is no table and no timing step.
Their constants are a least-squares fit to a pure delay from 0 to 0.3 of the sample rate, weighted
by 1 / (frequency + 0.03), with a gain of exactly 1 at rest. No value passes 30 bits.
"""

from ..frame import ACCEL_LIMIT_MG, GYRO_LIMIT
from .chip import Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

# Positions in time count 65,536 to one of the chip's samples.
ONE = 1 << 16
TAPS = 6


class Resampler:
    """While `position >= ONE`, `push` a sample; otherwise `emit` a frame."""

    def __init__(self, chip: Chip, axes: "tuple[tuple[int, int], ...]") -> None:
        """`axes` gives the chip's axis and its sign for each of the belt's."""
        self._sources = []
        self._outputs = []
        sensors = ((0, chip.accel_scale, ACCEL_LIMIT_MG), (3, chip.gyro_scale, GYRO_LIMIT))
        for first, scale, limit in sensors:
            for axis, sign in axes:
                history = [0] * TAPS
                high, low = chip.layout[first + axis]
                self._sources.append((history, high, low))
                self._outputs.append((history, sign * scale, limit))
        self._weights = [0] * TAPS
        self._newest = 0
        self.step = ONE
        self.restart()

    def restart(self) -> None:
        # One sample more than the history holds: ST says to discard a FIFO's first.
        self.position = (TAPS + 1) * ONE

    def push(self, sample: bytearray) -> None:
        self._newest = newest = (self._newest + 1) % TAPS
        for history, high, low in self._sources:
            history[newest] = ((sample[high] ^ 128) << 8 | sample[low]) - 32768
        self.position -= ONE

    def emit(self, frames: "array[int]", at: int) -> None:
        """Write six values from frames[at] on."""
        x = (self.position >> 4) - 2048  # 4,096 to a sample, from midway between the middle two
        square = x * x >> 12
        even2 = -2167 + (8792 * square >> 12)
        even3 = 440 - (1809 * square >> 12)
        even1 = 8192 - even2 - even3
        odd1 = x * (19735 - (13474 * square >> 12)) >> 12
        odd2 = x * (-1375 + (5538 * square >> 12)) >> 12
        odd3 = x * (159 - (646 * square >> 12)) >> 12
        # The histories are rings. Turning the weights once is cheaper than shifting all six.
        weights = self._weights
        newest = self._newest
        weights[newest] = even3 + odd3
        weights[newest - 1] = even2 + odd2
        weights[newest - 2] = even1 + odd1
        weights[newest - 3] = even1 - odd1
        weights[newest - 4] = even2 - odd2
        weights[newest - 5] = even3 - odd3
        w0, w1, w2, w3, w4, w5 = weights
        for history, scale, limit in self._outputs:
            a, b, c, d, e, f = history
            counts = (a * w0 + b * w1 + c * w2 + d * w3 + e * w4 + f * w5 + 8192) >> 14
            value = (counts * scale + 32768) >> 16
            frames[at] = limit if value > limit else -limit if value < -limit else value
            at += 1
        self.position += self.step
