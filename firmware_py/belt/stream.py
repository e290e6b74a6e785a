"""The sensor's latest frames, in a ring that fills whatever else the belt is doing."""

import time
from array import array

from ..drivers.errors import FifoOverflow, SensorError
from ..frame import AXES, MAX_SAMPLES
from .segmenter import HANGOVER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.board import Board
    from ..drivers.imu import Imu

# A reach is known to be over only HANGOVER frames later; the rest is for one full FIFO.
RING_FRAMES = MAX_SAMPLES + HANGOVER + 96
_READ_EVERY_MS = 80


def frame_buffer(frames: int) -> "array":
    # From a range the array is made at its full size, with no second copy on the heap.
    return array("h", range(frames * AXES))


class Stream:
    """Frame number `n` of the `count` so far is at frame index `n % RING_FRAMES` of `ring`.

    A sensor error may strike in the middle of a flash write, so it is kept until `check`.
    """

    def __init__(self) -> None:
        self.ring = frame_buffer(RING_FRAMES)
        self.count = 0
        self.imu: "Imu | None" = None
        self._fault: "SensorError | None" = None
        self._read_ms = 0

    def open(self, board: "Board") -> None:
        self.imu = None
        self.imu = board.open_imu()
        self._fault = None
        self._read_ms = time.ticks_ms()

    def drain(self, now_ms: int) -> None:
        if self.imu is None or self._fault is not None:
            return
        if 0 <= time.ticks_diff(now_ms, self._read_ms) < _READ_EVERY_MS:
            return
        self._read_ms = now_ms
        try:
            while True:
                start = self.count % RING_FRAMES
                frames = self.imu.read(self.ring, start)
                self.count += frames
                if start + frames < RING_FRAMES:
                    return
        except SensorError as error:
            self._fault = error

    def check(self) -> None:
        """Raise the error that broke the stream, if one did."""
        if self._fault is not None:
            raise self._fault

    def restart(self) -> None:
        """Forget an overflow, now that the frames before it are of no use."""
        if self.imu is not None and isinstance(self._fault, FifoOverflow):
            self._fault = None
            self.imu.restart()

    def require(self, first: int) -> None:
        """Raise unless the ring still holds this frame."""
        if self.count - first > RING_FRAMES:
            raise FifoOverflow()

    def copy(self, start: int, end: int, frames: "array") -> int:
        """Copy the last 650 frames at most of [start, end), and return its whole length."""
        first = max(start, end - MAX_SAMPLES)
        self.require(first)
        source, target = memoryview(self.ring), memoryview(frames)
        at, size = first % RING_FRAMES * AXES, (end - first) * AXES
        before_wrap = min(size, len(source) - at)
        target[:before_wrap] = source[at : at + before_wrap]
        target[before_wrap:size] = source[: size - before_wrap]
        return end - start
