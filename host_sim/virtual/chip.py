"""What the virtual motion sensors share: registers, a sample clock, noise and a motion source.

The models follow the datasheets' registers, rates, ranges and FIFOs. They leave out the chips'
low-pass filters: a motion source is taken to be as smooth as a filter would make it.
"""

from array import array

from .i2c import Device

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    Motion = Callable[[int], Sequence[float]]

FRAME_US = 1e6 / 51.2
# More samples than any FIFO holds. Older ones need not be made after a long wait.
_LONGEST_BACKLOG = 400


class Playback:
    """A motion source from a flat sequence of 51.2 Hz frames. It holds the first and the last."""

    def __init__(self, frames: "Any", start_us: int = 0) -> None:
        # A copy, whose items are plain integers even if these are NumPy's.
        self._frames = array("h", frames)
        self._start_us = start_us

    def __call__(self, time_us: int) -> "list[float]":
        frames = self._frames
        last = len(frames) // 6 - 1
        position = min(max((time_us - self._start_us) / FRAME_US, 0), last)
        index = int(position)
        t = position - index
        before, here = 6 * max(index - 1, 0), 6 * index
        after, later = 6 * min(index + 1, last), 6 * min(index + 2, last)
        values = []
        for axis in range(6):
            a, b = frames[before + axis], frames[here + axis]
            c, d = frames[after + axis], frames[later + axis]
            # Catmull-Rom: straight lines would dull the signal more than the belt's resampler.
            values.append(
                b + t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))) / 2
            )
        return values


class VirtualImu(Device):
    """Samples are made when the bus next looks, at the times they would have been taken."""

    def __init__(
        self,
        clock: "Callable[[], int]",
        motion: "Motion",
        clock_error: float,
        address: int,
        noise: bool,
    ) -> None:
        super().__init__(address)
        self.motion = motion
        # 0.01 runs the chip 1 % fast. It may be changed on the way, as warmth would.
        self.clock_error = clock_error
        self.clock = clock
        # How each of the six axes errs, in the units of a frame.
        self.gains: "Sequence[float]" = (1,) * 6
        self.offsets: "Sequence[float]" = (0,) * 6
        self._noise = noise
        self._random = 1
        self.pointer = 0
        self.power_cycle()

    def power_cycle(self) -> None:
        self._frozen = False
        self.reset(0)

    def freeze(self) -> None:
        """Stop sampling until the next power cycle or reset, but keep answering."""
        self._catch_up()
        self._frozen = True

    def reset(self, busy_us: int) -> None:
        """Registers as at power-on. The chip does not answer for `busy_us`."""
        self.registers = bytearray(128)
        self.fifo = bytearray()
        self._frozen = False
        self._due_us: "float | None" = None
        self._ready_us = self.clock() + busy_us
        self.load_defaults()

    def begin(self, read: bool) -> bool:
        now_us = self.clock()
        if self._due_us is None or self._due_us <= now_us:
            self._catch_up()
        self._expects_pointer = not read
        return now_us >= self._ready_us

    def receive(self, byte: int) -> None:
        if self._expects_pointer:
            self.pointer = byte & 0x7F
            self._expects_pointer = False
        else:
            self.write_register(self.pointer, byte)
            self.pointer = self.next_register(self.pointer)
            self._catch_up()

    def send(self) -> int:
        byte = self.read_register(self.pointer)
        self.pointer = self.next_register(self.pointer)
        return byte

    def counts(self, time_us: int, per_mg: float, per_dps: float) -> "list[int]":
        """Acceleration x, y, z and rate x, y, z, as saturating 16-bit numbers."""
        counts = []
        for axis, value in enumerate(self.motion(time_us)):
            value = value * self.gains[axis] + self.offsets[axis]
            if self._noise:
                # Uniform, up to 2 mg and 0.06 degrees a second.
                self._random = self._random * 75 % 65537
                value += (self._random / 32768 - 1) * (2 if axis < 3 else 0.5)
            count = round(value * (per_mg if axis < 3 else per_dps / 8))
            counts.append(-32768 if count < -32768 else 32767 if count > 32767 else count)
        return counts

    def _catch_up(self) -> None:
        period_us = 0 if self._frozen else self.period_us() / (1 + self.clock_error)
        if not period_us:
            self._due_us = None
            return
        now_us = self.clock()
        if self._due_us is None:
            self._due_us = now_us + period_us
        skipped = int((now_us - self._due_us) / period_us) - _LONGEST_BACKLOG
        if skipped > 0:
            self._due_us += skipped * period_us
        while self._due_us <= now_us:
            self.sample(int(self._due_us))
            self._due_us += period_us

    def load_defaults(self) -> None:
        raise NotImplementedError

    def period_us(self) -> float:
        """The nominal time between samples; 0 while the chip takes none."""
        raise NotImplementedError

    def sample(self, time_us: int) -> None:
        raise NotImplementedError

    def read_register(self, register: int) -> int:
        raise NotImplementedError

    def write_register(self, register: int, value: int) -> None:
        raise NotImplementedError

    def next_register(self, register: int) -> int:
        raise NotImplementedError
