"""The button and the three outputs, as one place to ask and tell.

Whoever is busy calls `poll`, which also drains the sensor.
"""

import time

from ..interpreter.runtime import const, load, unload
from . import signals
from .button import HOLD, LONG_HOLD, NONE, TAP, Button
from .pulses import Pulses

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..drivers.board import Board
    from .screen import Screen
    from .stream import Stream

_NAP_MS = const(20)
_REDRAW_MS = const(2000)
_REST_AFTER_MS = const(180_000)
_PACKAGE = __name__.rsplit(".", 1)[0]
_ANY = (TAP, HOLD, LONG_HOLD)


class Panel:
    """Shows prompts and waits for answers, keeping the stream drained meanwhile."""

    def __init__(self, board: "Board", stream: "Stream") -> None:
        self.button = Button()
        self.pulses = Pulses(board)
        self.screen: "Screen | None" = None
        if board.display:
            # Some ports have no framebuf, and a belt without a display must not need it.
            from . import screen

            self.screen = screen.Screen(board.display)
        # Whether the display took what was last drawn. If not, numbers are pulsed instead.
        self.legible = False
        self._board = board
        self._stream = stream
        # Bound once, as every poll needs it.
        self._on_reading = self._read_button
        self._gesture = NONE
        self._lines: "list[str]" = []
        self._big = -1
        self._state = ""
        self._drawn_ms = time.ticks_ms()

    def poll(self) -> None:
        now_ms: "Any" = time.ticks_ms()
        self._stream.drain(now_ms)
        self.pulses.update(now_ms)
        before = self.button.held
        self._board.button.replay(self._on_reading)
        if self.button.held > max(before, TAP):
            self.pulses.blip()
            if self.screen and self.button.held == HOLD:
                self.screen.hint(signals.LET_GO)

    def gesture(self) -> int:
        """Nap, then return what the button has done since the last call, or NONE."""
        time.sleep_ms(_NAP_MS)
        self.poll()
        if not self.legible and time.ticks_diff(time.ticks_ms(), self._drawn_ms) > _REDRAW_MS:
            self._draw()
        gesture, self._gesture = self._gesture, NONE
        return gesture

    def forget_button(self) -> None:
        self._board.button.forget()
        self.button = Button()
        self._gesture = NONE

    def show(self, lines: "list[str]", state: str, news: str = "", big: int = -1) -> None:
        """Draw the lines, pulse the news once and then the state over and over."""
        self._state = state
        self.draw(lines, big)
        self.pulses.play(state, news, nag=not self.legible)

    def draw(self, lines: "list[str]", big: int = -1) -> None:
        self._lines, self._big = lines, big
        self._draw()
        self.poll()

    def busy(self, lines: "list[str]") -> None:
        """Say that the belt is at work. Pulses stop, since they could not keep time."""
        self.pulses.stop()
        self.draw(lines)

    def answer(self, wanted: "tuple[int, ...]" = _ANY) -> int:
        """Wait for one of these gestures. Any other makes the belt repeat itself.

        Left alone, the belt rests, and the press that wakes it is no answer.
        """
        since_ms = time.ticks_ms()
        while True:
            gesture = self.gesture()
            if gesture in wanted:
                return gesture
            idle = time.ticks_diff(time.ticks_ms(), since_ms) > _REST_AFTER_MS
            if idle and not gesture:
                self._rest()
            if idle or gesture:
                self.show(self._lines, self._state, big=self._big)
                since_ms = time.ticks_ms()

    def report(self, code: int, detail: str = "") -> None:
        """Show a problem and what to do about it."""
        words = load(_PACKAGE, "problems").PROBLEMS[code]
        unload(_PACKAGE, "problems")
        lines = ["Problem %d" % code] + words.replace("%s", detail).split("|")
        # A tap made before the problem appeared is no answer to it.
        if self._gesture == TAP:
            self._gesture = NONE
        self.pulses.stop()
        self.show(lines, "%s %d" % (signals.PROBLEM, code))

    def problem(self, code: int, detail: str = "") -> int:
        """Report a problem, and wait for a tap or a hold."""
        self.report(code, detail)
        return self.answer((TAP, HOLD))

    def _read_button(self, pressed: bool, at_ms: int) -> None:
        gesture = self.button.update(pressed, at_ms)
        if gesture:
            self._gesture = gesture
            self.pulses.stop()

    def _rest(self) -> None:
        """Stay dark and silent, with the sensor asleep, until the button has been pressed."""
        self.pulses.stop()
        if self._board.display:
            self._board.display.sleep()
        was_running = self._stream.sleep()
        while not self._gesture:
            time.sleep_ms(_NAP_MS)
            self.poll()
        self._draw()
        if was_running:
            self._stream.wake(self._board)
        self.forget_button()

    def _draw(self) -> None:
        self._drawn_ms = time.ticks_ms()
        self.legible = self.screen is not None and self.screen.draw(self._lines, self._big)
