"""Plays the patterns of signals.py on the LED and the buzzer, without ever waiting."""

import time

from ..interpreter.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ..drivers.board import Board

_TICK_MS = const(40)
_SHORT_MS = const(160)
_LONG_MS = const(600)
_PULSE_GAP_MS = const(240)
_GROUP_GAP_MS = const(800)
_NUMBER_GAP_MS = const(1500)
_MESSAGE_GAP_MS = const(2500)
_FLUTTER_TICKS = const(10)

# Small piezo discs are loudest near 3 kHz.
_HIGH_HZ = const(2900)
_LOW_HZ = const(1900)


def steps(pattern: str) -> "Iterator[tuple[int, int]]":
    """(pitch in Hz, or 0 for dark and silent; milliseconds), ending with the message's gap."""
    gap_ms = 0
    for symbol in pattern:
        if symbol in " /":
            gap_ms = _GROUP_GAP_MS if symbol == " " else _NUMBER_GAP_MS
            continue
        pulses, hz, on_ms, off_ms = 1, _HIGH_HZ, _SHORT_MS, _PULSE_GAP_MS
        if symbol in "-0":
            hz, on_ms = _LOW_HZ, _LONG_MS
        elif symbol in "~'":
            pulses, on_ms, off_ms = _FLUTTER_TICKS if symbol == "~" else 1, _TICK_MS, _TICK_MS
        elif symbol != ".":
            pulses = int(symbol)
        for _ in range(pulses):
            if gap_ms:
                yield 0, gap_ms
            yield hz, on_ms
            gap_ms = off_ms
        if symbol.isdigit():
            gap_ms = _GROUP_GAP_MS
    yield 0, _MESSAGE_GAP_MS


class Pulses:
    """Says some news once, then repeats the belt's state until that changes."""

    def __init__(self, board: "Board") -> None:
        self._board = board
        self._steps: "Iterator[tuple[int, int]] | None" = None
        self._due_ms = time.ticks_ms()
        self._state = ""
        self._in_news = False
        self._rounds = 0
        self._nag = False

    def play(self, state: str, news: str = "", nag: bool = False) -> None:
        """Start a message once any earlier news is over. The buzzer repeats it only with `nag`."""
        self._state, self._nag, self._rounds = state, nag, 0
        if news or not self._in_news:
            self.stop()
            self._in_news = bool(news)
            self._steps = steps(news) if news else iter(())
            # A dark spell sets this message apart from one that it cuts short.
            self._due_ms = time.ticks_add(time.ticks_ms(), _GROUP_GAP_MS)

    def stop(self) -> None:
        self._steps = None
        self._in_news = False
        self._set(0, False)

    def steady(self) -> None:
        """Light the LED until the next call, unless that would cut off a score."""
        self._state = ""
        if not self._in_news:
            self.stop()
            self._set(_HIGH_HZ, False)

    def blip(self) -> None:
        """One short pulse now, and nothing after it."""
        self._state = ""
        self._in_news = False
        self._steps = iter(((0, _TICK_MS),))
        self._set(_LOW_HZ, True)
        self._due_ms = time.ticks_add(time.ticks_ms(), _SHORT_MS)

    def update(self, now_ms: "Any") -> None:
        if self._steps is None or time.ticks_diff(now_ms, self._due_ms) < 0:
            return
        try:
            hz, length_ms = next(self._steps)
        except StopIteration:
            self._in_news = False
            self._rounds += 1
            self._steps = steps(self._state) if self._state else None
            return
        self._set(hz, self._nag or self._rounds <= 1)
        self._due_ms = time.ticks_add(now_ms, length_ms)

    def _set(self, hz: int, aloud: bool) -> None:
        self._board.led(hz > 0)
        self._board.tone(hz if aloud else 0)
