"""What the sensor drivers share: register access, and the calls that `Imu` makes."""

import errno

from ..interpreter.runtime import const
from .slices import SLICE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SAMPLE_BYTES = const(12)
# What `waiting` returns once samples have been lost.
OVERFLOWED = const(-1)

_WHOLE = SLICE[:]
_ONES = {size: b"\xff" * size for size in (1, 2, 4, 7, SAMPLE_BYTES)}


class Chip:
    """A sensor at one address. Every call may raise OSError; only `set_up` waits."""

    name = ""
    period_us = 0
    # The most samples that may wait in the FIFO before it counts as overflowed.
    capacity = 0
    # The high and the low byte, in a fetched sample, of acceleration x, y, z and rate x, y, z.
    layout: "tuple[tuple[int, int], ...]" = ()
    # Milli-g, and eighths of a degree a second, for 65,536 counts.
    accel_scale = 0
    gyro_scale = 0
    # The register that holds the sample rate, and its value. A reset clears it.
    rate_setting = (0, 0)

    def __init__(self, i2c: "Any", address: int) -> None:
        self.i2c = i2c
        self.address = address
        self._byte = bytearray(1)
        self._pair = bytearray(2)

    def read(self, register: int, buffer: bytearray) -> None:
        """Fill the buffer. No valid reading is all ones, so that means that nobody answered."""
        # If the chip misses the register's number, the rp2 port leaves the buffer as it was.
        buffer[_WHOLE] = ones = _ONES[len(buffer)]
        self.i2c.readfrom_mem_into(self.address, register, buffer)
        if buffer == ones:
            raise OSError(errno.EIO)

    def get(self, register: int) -> int:
        self.read(register, self._byte)
        return self._byte[0]

    def put(self, register: int, value: int) -> None:
        pair = self._pair
        pair[0], pair[1] = register, value
        # On the rp2 port, writeto_mem would not say that the chip had missed a byte.
        if self.i2c.writeto(self.address, pair) != 2:
            raise OSError(errno.EIO)

    def set_up(self, clock: "Any") -> None:
        """Reset the chip; set 2 g, 500 degrees a second and filters near 20 Hz; let it settle."""
        raise NotImplementedError

    def sleep(self) -> None:
        """Stop measuring, to save power, until the next `set_up`."""
        raise NotImplementedError

    def clear(self) -> None:
        """Empty the FIFO and start filling it."""
        raise NotImplementedError

    def waiting(self) -> int:
        """How many whole samples the FIFO holds, or OVERFLOWED."""
        raise NotImplementedError

    def fetch(self, sample: bytearray) -> None:
        """Take the oldest sample from the FIFO."""
        raise NotImplementedError
