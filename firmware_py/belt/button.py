"""One button's three gestures, from its level and the time."""

import time

from ..interpreter.runtime import const

NONE = const(0)
TAP = const(1)
HOLD = const(2)
LONG_HOLD = const(3)

_HOLD_MS = const(1000)
_LONG_HOLD_MS = const(4000)
# Anything shorter is noise on the wire.
_SHORTEST_MS = const(15)
# Contacts bounce, so a press is over only once they have stayed open this long.
_OPEN_MS = const(60)


class Button:
    """Turns readings into gestures. A reading holds until the next.

    A tap or a hold counts on release; a long hold counts as soon as it is long enough.
    `held` is the gesture that the press under way has come to, or NONE.
    """

    def __init__(self) -> None:
        self.held = NONE
        self._since_ms = 0
        self._opened_ms = 0
        self._closed = False

    def update(self, pressed: bool, now_ms: int) -> int:
        """The gesture that this reading completes, or NONE."""
        gesture = NONE
        if self._closed and not pressed:
            self._opened_ms = now_ms
        elif (
            self.held and not self._closed and time.ticks_diff(now_ms, self._opened_ms) >= _OPEN_MS
        ):
            down_ms = time.ticks_diff(self._opened_ms, self._since_ms)
            if self.held != LONG_HOLD and down_ms >= _SHORTEST_MS:
                gesture = self.held
            self.held = NONE
        self._closed = pressed
        if pressed and not self.held:
            self._since_ms = now_ms
            self.held = TAP
        elif pressed and self.held != LONG_HOLD:
            down_ms = time.ticks_diff(now_ms, self._since_ms)
            if down_ms >= _LONG_HOLD_MS:
                self.held = gesture = LONG_HOLD
            elif down_ms >= _HOLD_MS:
                self.held = HOLD
        return gesture
