"""The sensor's latest frames, in one buffer that fills whatever else the belt is doing."""

import time
from array import array

from ..drivers.errors import FifoOverflow, SensorError
from ..frame import AXES, MAX_SAMPLES
from ..interpreter.runtime import const
from .segmenter import HANGOVER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..drivers.board import Board
    from ..drivers.imu import Imu

# A reach is known to be over only HANGOVER frames later. The rest lasts 2.5 s, while it is stored.
CAPACITY = MAX_SAMPLES + HANGOVER + 128
_SLIDE = const(32)
_READ_EVERY_MS = const(80)


class Stream:
    """Buffers the sensor's frames: number `n` of the `count` so far is `n - first` in `frames`.

    There is no heap for a second buffer, so a reach is scored and stored where it lies: `hold`
    moves it to the front, where it stays until `release`, and new frames queue up behind it.
    `overrun` says that frames have been lost since `restart`.
    A sensor error may strike in the middle of a flash write, so it is kept until `check`.
    """

    def __init__(self) -> None:
        # From a range the array is made at its full size, with no second copy on the heap.
        self.frames = array("h", range(CAPACITY * AXES))
        self.first = self.count = 0
        self.imu: "Imu | None" = None
        self._view = memoryview(self.frames)
        self._held = self.overrun = False
        self._fault: "SensorError | None" = None
        self._read_ms = time.ticks_ms()

    def open(self, board: "Board") -> None:
        self.imu = None
        self.imu = board.open_imu()
        self._fault = None
        self._read_ms = time.ticks_ms()

    def sleep(self) -> bool:
        """Stop the sensor until `wake`. False if none was open."""
        imu, self.imu = self.imu, None
        if imu:
            imu.sleep()
        return imu is not None

    def wake(self, board: "Board") -> None:
        try:
            self.open(board)
        except SensorError as error:
            self._fault = error

    def drain(self, now_ms: "Any") -> None:
        if self.imu is None or self._fault is not None:
            return
        if 0 <= time.ticks_diff(now_ms, self._read_ms) < _READ_EVERY_MS:
            return
        self._read_ms = now_ms
        try:
            while True:
                self.count += self.imu.read(self.frames, self.count - self.first)
                if self.count - self.first < CAPACITY:
                    return
                if self._held:
                    self.overrun = True
                    self.count = self.first + MAX_SAMPLES
                else:
                    self._slide(self.first + _SLIDE)
        except FifoOverflow:
            self.overrun = True
        except SensorError as error:
            self._fault = error

    def check(self) -> None:
        """Raise the error that broke the stream, if one did."""
        if self._fault is not None:
            raise self._fault
        if self.overrun:
            raise FifoOverflow()

    def restart(self) -> None:
        """Forget every frame so far, and with them any overflow."""
        self.first = self.count = 0
        self._held = self.overrun = False

    def require(self, number: int) -> None:
        """Raise unless this frame is still here."""
        if number < self.first:
            raise FifoOverflow()

    def hold(self, start: int, end: int) -> int:
        """Move the last 650 frames at most of [start, end) to the front; returns its length."""
        start_held = max(start, end - MAX_SAMPLES)
        self.require(start_held)
        self._slide(start_held)
        self._held = True
        return end - start

    def release(self) -> None:
        self._held = False

    def lend(self) -> None:
        """Give up the front of the buffer, for stored reaches to be read into, until `restart`."""
        self.count = self.first + MAX_SAMPLES
        self._held = self.overrun = True

    def _slide(self, first: int) -> None:
        at, size = (first - self.first) * AXES, (self.count - first) * AXES
        self._view[:size] = self._view[at : at + size]
        self.first = first
