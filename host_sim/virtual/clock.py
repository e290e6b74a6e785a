"""A `time` module whose time passes only when the firmware sleeps or is charged for work."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

# A board's ticks wrap at 2**30. The clock starts shortly before that, so every run crosses it.
_PERIOD = 1 << 30
_FIRST_TICK_MS = _PERIOD - 60_000


class PowerCut(BaseException):
    """Unwinds the firmware. Like the real thing, `except Exception` cannot stop it."""


class Clock:
    """Keeps the simulation's time.

    `script` is the world outside the board: each value that it yields is a wait in ms.

    When the script ends, the firmware's next sleep gets a Ctrl-C.
    """

    def __init__(self, on_sleep: "Callable[[], None]") -> None:
        self.now_us = 0
        self.powered = True
        self.script: "Iterator[int] | None" = None
        self._on_sleep = on_sleep
        self._wake_us = 0

    def now(self) -> int:
        return self.now_us

    def spend_us(self, length_us: int) -> None:
        until_us = self.now_us + int(length_us)
        while self.powered and self.script is not None and self._wake_us <= until_us:
            self.now_us = max(self.now_us, self._wake_us)
            try:
                self._wake_us = self.now_us + 1000 * next(self.script)
            except StopIteration:
                self.script = None
        if not self.powered:
            raise PowerCut
        self.now_us = until_us

    def sleep_us(self, length_us: int) -> None:
        self._on_sleep()
        self.spend_us(length_us)
        if self.script is None:
            raise KeyboardInterrupt

    def sleep_ms(self, length_ms: int) -> None:
        self.sleep_us(1000 * length_ms)

    def ticks_us(self) -> int:
        return self.now_us % _PERIOD

    def ticks_ms(self) -> int:
        return (_FIRST_TICK_MS + self.now_us // 1000) % _PERIOD

    def ticks_add(self, ticks: int, delta: int) -> int:
        return (ticks + delta) % _PERIOD

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (later - earlier + _PERIOD // 2) % _PERIOD - _PERIOD // 2
