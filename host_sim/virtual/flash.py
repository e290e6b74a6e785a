"""A NOR flash chip as a block device for littlefs. It takes time, and can lose power mid-write."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .clock import Clock

BLOCK_BYTES = 4096
PAGE_BYTES = 256

# (erasing a block, programming a page) on the Pico's W25Q16JV: typical, and the most allowed.
TYPICAL_US = (45_000, 400)
SLOWEST_US = (400_000, 3_000)

_BLOCK_COUNT, _BLOCK_SIZE, _BLOCK_ERASE = 4, 5, 6
_ERASED = b"\xff" * BLOCK_BYTES
_EIO = -5


class Flash:
    """One mounting of `memory`. Once `alive` is false it ignores the firmware's last gasps.

    `times_us` are for an erase, a page and a read.
    Without a `clock` it takes no time and counts no writes. Write number `cut_at` is torn in half.
    """

    def __init__(self, memory: bytearray, times_us: "tuple[int, ...]", writes: int = 0) -> None:
        self.clock: "Clock | None" = None
        self.alive = True
        self.writes = writes
        self.cut_at = 0
        self._memory = memoryview(memory)
        self._erase_us, self._page_us, self._read_us = times_us

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> int:
        if not self.alive:
            return _EIO
        start = block * BLOCK_BYTES + offset
        buffer[:] = self._memory[start : start + len(buffer)]
        if self.clock:
            self.clock.spend_us(self._read_us)
        return 0

    def writeblocks(self, block: int, buffer: bytes, offset: int = 0) -> int:
        length_us = len(buffer) // PAGE_BYTES * self._page_us
        return self._write(block * BLOCK_BYTES + offset, buffer, length_us)

    def ioctl(self, operation: int, block: int) -> int:
        if operation == _BLOCK_ERASE:
            return self._write(block * BLOCK_BYTES, _ERASED, self._erase_us)
        if operation == _BLOCK_COUNT:
            return len(self._memory) // BLOCK_BYTES
        return BLOCK_BYTES if operation == _BLOCK_SIZE else 0

    def _write(self, start: int, data: bytes, length_us: int) -> int:
        if not self.alive:
            return _EIO
        if self.clock:
            # Once the power is gone this raises, so a file closed while unwinding writes nothing.
            self.clock.spend_us(0)
            self.writes += 1
            if self.writes == self.cut_at:
                data = data[: len(data) // 2]
                self.clock.powered = False
        self._memory[start : start + len(data)] = data
        if self.clock:
            self.clock.spend_us(length_us)
        return 0
