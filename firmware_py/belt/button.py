"""One button's three gestures, from its level and the time."""

import time

NONE = 0
TAP = 1
HOLD = 2
LONG_HOLD = 3

HOLD_MS = 1000
LONG_HOLD_MS = 4000
_BOUNCE_MS = 30


class Button:
    """A tap or a hold counts on release; a long hold counts as soon as it is long enough.

    `held` is the gesture that the press under way has come to, or NONE.
    """

    def __init__(self) -> None:
        self.held = NONE
        self._since_ms = 0
        self._seen_ms = 0

    def update(self, pressed: bool, now_ms: int) -> int:
        """The gesture that this reading completes, or NONE."""
        before = self.held
        if not pressed:
            # Contacts bounce, so a press is over only once they have stayed open.
            if not before or time.ticks_diff(now_ms, self._seen_ms) < 2 * _BOUNCE_MS:
                return NONE
            self.held = NONE
            if before == LONG_HOLD or time.ticks_diff(self._seen_ms, self._since_ms) < _BOUNCE_MS:
                return NONE
            return before
        self._seen_ms = now_ms
        if not before:
            self._since_ms = now_ms
            self.held = TAP
        elif before != LONG_HOLD:
            down_ms = time.ticks_diff(now_ms, self._since_ms)
            if down_ms >= LONG_HOLD_MS:
                self.held = LONG_HOLD
                return LONG_HOLD
            if down_ms >= HOLD_MS:
                self.held = HOLD
        return NONE
