"""Waits for the athlete to stand still or to reach, and copies that out of the stream."""

from ..frame import MAX_SAMPLES
from . import segmenter
from .button import HOLD, LONG_HOLD, TAP
from .stream import RING_FRAMES, Stream, frame_buffer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .panel import Panel

# What waiting can come to, besides a count of frames.
NOTHING = 0
VOID_LAST = -1
VOID_THIS = -2
SKIP = -3

STANDING_FRAMES = 128
_PATIENCE_FRAMES = 1024
# Two taps within half a second are a slip of the finger.
_SHORTEST_FRAMES = 26


class Capture:
    """What it catches is in `frames`. Its waits raise SensorError when samples were lost."""

    def __init__(self, stream: Stream, panel: "Panel", automatic: bool) -> None:
        self.frames = frame_buffer(MAX_SAMPLES)
        self.automatic = automatic
        self._stream = stream
        self._panel = panel
        self._segmenter = segmenter.Segmenter()
        self._origin = 0

    def listen(self) -> None:
        """Ignore all that moved before now."""
        self._stream.restart()
        self._origin = self._stream.count
        self._segmenter.reset()

    def standing(self) -> int:
        """The number of frames, or NOTHING if the athlete never kept still."""
        self.listen()
        finder = self._segmenter
        while finder.count < _PATIENCE_FRAMES:
            self._panel.gesture()
            self._stream.check()
            self._advance()
            if finder.still >= STANDING_FRAMES:
                return self._copy(finder.count - STANDING_FRAMES, finder.count)
        return NOTHING

    def reach(self, moving: "Callable[[bool], None]") -> int:
        """The reach's length in frames, or one of the outcomes above.

        It goes on from where the last reach ended, so one that began while the belt was busy is
        caught whole. `moving` is told when a reach starts, and when that proves false.
        """
        finder, panel = self._segmenter, self._panel
        pressed_in_reach = False
        while True:
            if not panel.button.held:
                pressed_in_reach = finder.active
            gesture = panel.gesture()
            self._stream.check()
            if gesture == LONG_HOLD:
                return SKIP
            if gesture == HOLD:
                return VOID_THIS if pressed_in_reach else VOID_LAST
            if gesture == TAP:
                moving(True)
                if finder.active:
                    return self._mark(self._origin + finder.start, self._stream.count)
                return self.marked()
            event = self._advance()
            if event == segmenter.ENDED:
                return self._copy(finder.start, finder.end)
            if event == segmenter.TOO_LONG:
                return NOTHING
            if event:
                moving(event == segmenter.STARTED)

    def marked(self) -> int:
        """A reach from now until the next tap."""
        start = self._stream.count
        while self._stream.count - start <= segmenter.MAX_FRAMES:
            gesture = self._panel.gesture()
            self._stream.check()
            if gesture:
                return self._mark(start, self._stream.count) if gesture == TAP else VOID_THIS
        return NOTHING

    def _mark(self, start: int, end: int) -> int:
        if end - start < _SHORTEST_FRAMES:
            return NOTHING
        count = self._stream.copy(start, end, self.frames)
        self.listen()
        return count

    def _advance(self) -> int:
        """Give the segmenter the frames that it has not seen, as far as its next event."""
        finder, stream = self._segmenter, self._stream
        first = self._origin + finder.count
        stream.require(first)
        for number in range(first, stream.count):
            event = finder.push(stream.ring, number % RING_FRAMES)
            if event:
                return event
        return segmenter.NOTHING

    def _copy(self, start: int, end: int) -> int:
        return self._stream.copy(self._origin + start, self._origin + end, self.frames)
