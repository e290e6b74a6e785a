"""A NOR flash chip as a block device for littlefs. It takes time, and can lose power mid-write."""

import random

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .clock import Clock

    # A block, an offset and the data to program there. With no data it is an erase.
    Write = tuple[int, int, bytes]

BLOCK_BYTES = 4096
PAGE_BYTES = 256

# (erasing a block, programming a page) on the Pico's W25Q16JV: typical, and the most allowed.
TYPICAL_US = (45_000, 400)
SLOWEST_US = (400_000, 3_000)

_BLOCK_COUNT, _BLOCK_SIZE, _BLOCK_ERASE = 4, 5, 6
_ERASED = b"\xff" * BLOCK_BYTES
_EIO = -5


def used_memory(blocks: int) -> bytearray:
    """A chip that has been used holds old data wherever it has not just been erased."""
    memory = bytearray(blocks * BLOCK_BYTES)
    for start in range(0, len(memory), BLOCK_BYTES):
        memory[start : start + BLOCK_BYTES] = b"\x5a" * BLOCK_BYTES
    return memory


class Flash:
    """One mounting of `memory`. Once `alive` is false it ignores the firmware's last gasps.

    `on_write` is told each write. With a `clock`, the chip takes `times_us` for an erase, a page
    and a read, counts its `writes`, and loses power halfway through number `cut_at`.
    """

    def __init__(
        self, memory: bytearray, times_us: "tuple[int, ...]" = (0, 0, 0), writes: int = 0
    ) -> None:
        self.memory = memory
        self.on_write: "Callable[[Write], object] | None" = None
        self.clock: "Clock | None" = None
        self.alive = True
        self.writes = writes
        self.cut_at = 0
        self._erase_us, self._page_us, self._read_us = times_us

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> int:
        if not self.alive:
            return _EIO
        start = block * BLOCK_BYTES + offset
        buffer[:] = memoryview(self.memory)[start : start + len(buffer)]
        if self.clock:
            self.clock.spend_us(self._read_us)
        return 0

    def writeblocks(self, block: int, buffer: bytes, offset: int = 0) -> int:
        length_us = len(buffer) // PAGE_BYTES * self._page_us
        return self._write((block, offset, bytes(buffer)), length_us)

    def ioctl(self, operation: int, block: int) -> int:
        if operation == _BLOCK_ERASE:
            return self._write((block, 0, b""), self._erase_us)
        if operation == _BLOCK_COUNT:
            return len(self.memory) // BLOCK_BYTES
        return BLOCK_BYTES if operation == _BLOCK_SIZE else 0

    def apply(self, write: "Write", torn: str = "") -> None:
        """Change the memory. A write may be `torn`: to its "first half", or to "random bits"."""
        block, offset, data = write
        start, size = block * BLOCK_BYTES + offset, len(data) or BLOCK_BYTES
        old, new = self.memory[start : start + size], data or _ERASED
        # Programming can only clear bits.
        if data and old != _ERASED[:size]:
            new = bytes(before & after for before, after in zip(old, data))
        if torn == "first half":
            new = new[: size // 2]
        elif torn:
            new = bytes(a ^ (a ^ b) & random.getrandbits(8) for a, b in zip(old, new))
        self.memory[start : start + len(new)] = new

    def _write(self, write: "Write", length_us: int) -> int:
        if not self.alive:
            return _EIO
        if self.on_write:
            self.on_write(write)
        if self.clock is None:
            self.apply(write)
            return 0
        # Once the power is gone this raises, so a file closed while unwinding writes nothing.
        self.clock.spend_us(0)
        self.writes += 1
        self.clock.powered = self.writes != self.cut_at
        self.apply(write, "" if self.clock.powered else "first half")
        self.clock.spend_us(length_us)
        return 0
