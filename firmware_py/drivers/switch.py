"""The button's pin. An interrupt notes each edge, so that a tap between two polls still counts."""

import time
from array import array

from ..interpreter.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_EDGES = const(32)


class Switch:
    """Reads the button.

    `pin` is a pulled-up input that the button connects to ground.
    """

    def __init__(self, pin: "Any") -> None:
        self._pin = pin
        self._levels = bytearray(_EDGES)
        self._times_ms = array("i", range(_EDGES))
        # Only the interrupt moves `_end`, and only the reader `_first`, so they need no lock.
        self._first = self._end = 0
        # Every pin that a profile allows has interrupts; polling alone serves any other.
        if hasattr(pin, "irq"):
            pin.irq(handler=self._note, trigger=pin.IRQ_FALLING | pin.IRQ_RISING)

    def pressed(self) -> bool:
        return not self._pin.value()

    def replay(self, tell: "Callable[[bool, int], None]") -> None:
        """Give `tell` the state and the time of each edge since the last call, then the present."""
        while self._first != self._end:
            tell(not self._levels[self._first], self._times_ms[self._first])
            self._first = (self._first + 1) % _EDGES
        tell(self.pressed(), time.ticks_ms())  # type: ignore[arg-type]

    def forget(self) -> None:
        self._first = self._end

    def close(self) -> None:
        if hasattr(self._pin, "irq"):
            self._pin.irq(handler=None)

    def _note(self, pin: "Any") -> None:
        # On some ports this runs in the interrupt itself, where nothing may be allocated.
        after = (self._end + 1) % _EDGES
        if after != self._first:
            self._levels[self._end] = pin.value()
            self._times_ms[self._end] = time.ticks_ms()  # type: ignore[call-overload]
            self._end = after
