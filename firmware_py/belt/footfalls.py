"""Detects walking, so that stepping off the platform is not taken for a reach or a part of one."""

from ..frame import AXES
from ..interpreter.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_UP = const(1)
# A footfall lifts the upward acceleration this far above its recent mean, after a dip below it.
_RISE_MG = const(110)
_DIP_MG = const(-50)
# Frames between footfalls: 0.3 to 1.2 s.
_QUICKEST_FRAMES = const(15)
_SLOWEST_FRAMES = const(61)
# A lunge or a stumble can jolt three times.
_LEAST_IN_A_ROW = const(4)


class Footfalls:
    """Counts footfalls in a row.

    `push` each frame in turn. `first` is the frame of the first footfall of the latest run.
    """

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.first = self._count = self._in_a_row = self._quick = self._slow = 0
        self._last = -_SLOWEST_FRAMES - 1
        self._dipped = True

    def push(self, frames: "Sequence[int]", index: int) -> bool:
        """Take frame number `index` of `frames`. True at a footfall that is part of a walk."""
        # Both means hold four more bits than a frame does.
        value, now = frames[index * AXES + _UP] << 4, self._count
        if not now:
            self._quick = self._slow = value
        self._count += 1
        self._quick += (value - self._quick) >> 1
        self._slow += (value - self._slow) >> 4
        above_mg = (self._quick - self._slow) >> 4
        if above_mg < _DIP_MG:
            self._dipped = True
        elif above_mg > _RISE_MG and self._dipped and now - self._last >= _QUICKEST_FRAMES:
            if now - self._last > _SLOWEST_FRAMES:
                self.first, self._in_a_row = now, 0
            self._in_a_row += 1
            self._last, self._dipped = now, False
            return self._in_a_row >= _LEAST_IN_A_ROW
        return False
