"""Waits for the athlete to stand still or to reach, and has the stream hold that."""

from ..interpreter.runtime import const
from . import segmenter
from .button import HOLD, LONG_HOLD, TAP
from .footfalls import Footfalls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .panel import Panel
    from .stream import Stream

# What waiting can come to, besides a count of frames.
NOTHING = const(0)
VOID_LAST = const(-1)
VOID_THIS = const(-2)
SKIP = const(-3)
WALKED = const(-4)
IDLE = const(-5)

_STANDING_FRAMES = const(128)
_PATIENCE_FRAMES = const(1024)
# After two minutes with no reach, the belt goes back to waiting for a tap, and can then rest.
_IDLE_FRAMES = const(6144)
# Two taps within half a second are a slip of the finger.
_SHORTEST_FRAMES = const(26)
# An event beside the segmenter's: the movement under way has turned into a walk.
_WALKING = const(-1)
# A movement that was under way a second before the first footfall is a reach and then a walk.
_HEAD_START_FRAMES = const(51)
# The first step begins this long before its foot falls.
_STEP_FRAMES = const(26)


class Capture:
    """Finds standing and reaches in the stream.

    `stream` holds each until the next wait. A wait raises SensorError at a gap in the frames.
    """

    def __init__(self, stream: "Stream", panel: "Panel", automatic: bool) -> None:
        self.automatic = automatic
        self.stream = stream
        self._panel = panel
        self._segmenter = segmenter.Segmenter()
        self._footfalls = Footfalls()
        self._origin = self._started_at = 0

    def listen(self) -> None:
        """Ignore all that moved before now."""
        self.stream.restart()
        self._start_here()

    def standing(self) -> int:
        """Wait for stillness. The number of frames, or NOTHING if it never came."""
        self.listen()
        finder = self._segmenter
        while finder.count < _PATIENCE_FRAMES:
            self._panel.gesture()
            self.stream.check()
            self._advance()
            if finder.still >= _STANDING_FRAMES:
                return self._hold(finder.count - _STANDING_FRAMES, finder.count)
        return NOTHING

    def reach(self, moving: "Callable[[bool], None]") -> int:
        """Wait for a reach. Its length in frames, or one of the outcomes above.

        It goes on from where the last reach ended, so one that began while the belt was busy is
        caught whole. `moving` is told when a reach starts, and when that proves false.
        """
        finder, panel = self._segmenter, self._panel
        pressed_in_reach, idle_at = False, finder.count + _IDLE_FRAMES
        self.stream.release()
        while True:
            if not panel.button.held:
                pressed_in_reach = finder.active
            gesture = panel.gesture()
            self.stream.check()
            if gesture == LONG_HOLD:
                return SKIP
            if gesture == HOLD:
                return VOID_THIS if pressed_in_reach else VOID_LAST
            if gesture == TAP:
                moving(True)
                if finder.active:
                    return self._mark(self._origin + finder.start, self.stream.count)
                return self.marked()
            event = self._advance()
            if event == segmenter.ENDED:
                return self._hold(finder.start, finder.end)
            if event == _WALKING:
                return self._before_the_walk()
            if finder.count > idle_at and not finder.active:
                return IDLE
            if event == segmenter.TOO_LONG:
                return NOTHING
            if event:
                moving(event == segmenter.STARTED)

    def marked(self) -> int:
        """A reach from now until the next tap.

        Frames arrive 0.2 s late, and a tap counts about as long after the button went down.
        """
        start = self.stream.count
        while self.stream.count - start <= segmenter.MAX_FRAMES:
            gesture = self._panel.gesture()
            self.stream.check()
            if gesture:
                return self._mark(start, self.stream.count) if gesture == TAP else VOID_THIS
        return NOTHING

    def _before_the_walk(self) -> int:
        """The reach that the athlete walked away from without a pause, if there was one."""
        count, footfall = WALKED, self._footfalls.first
        if footfall - self._started_at >= _HEAD_START_FRAMES:
            count = self._hold(self._segmenter.start, footfall - _STEP_FRAMES)
        self._start_here()
        return count

    def _mark(self, start: int, end: int) -> int:
        if end - start < _SHORTEST_FRAMES:
            return NOTHING
        self._start_here()
        return self.stream.hold(start, end)

    def _start_here(self) -> None:
        self._origin = self.stream.count
        self._segmenter.reset()
        self._footfalls.reset()

    def _advance(self) -> int:
        """Give the segmenter the frames that it has not seen, as far as its next event."""
        finder, stream = self._segmenter, self.stream
        first = self._origin + finder.count
        stream.require(first)
        for number in range(first, stream.count):
            event = finder.push(stream.frames, number - stream.first)
            if event == segmenter.STARTED:
                self._started_at = finder.count
            if self._footfalls.push(stream.frames, number - stream.first) and finder.active:
                return _WALKING
            if event:
                return event
        return segmenter.NOTHING

    def _hold(self, start: int, end: int) -> int:
        return self.stream.hold(self._origin + start, self._origin + end)
