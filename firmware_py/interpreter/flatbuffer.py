"""Reads FlatBuffers tables from a file a few bytes at a time, checking every offset."""

import struct

from .errors import ModelError


class Table:
    """A table at byte `at` of a seekable file of `size` bytes. Fields go by their slot number."""

    def __init__(self, file, size: int, at: int) -> None:  # type: ignore[no-untyped-def]
        self.file = file
        self.size = size
        self.start = at
        vtable = at - struct.unpack("<i", self.read(at, 4))[0]
        length, extent = struct.unpack("<HH", self.read(vtable, 4))
        if length < 4 or length & 1:
            raise ModelError("corrupt: the table at byte %d has no valid list of fields" % at)
        self.check(at, extent)
        self.check(vtable, length)
        # No table that is read here has a field beyond the 12th.
        length = min(length - 4, 24)
        self.slots = struct.unpack("<%dH" % (length // 2), self.read(vtable + 4, length))

    def check(self, at: int, count: int) -> None:
        if at < 0 or at + count > self.size:
            raise ModelError(
                "truncated or corrupt: it refers to byte %d but has %d" % (at + count, self.size)
            )

    def read(self, at: int, count: int) -> bytes:
        self.check(at, count)
        self.file.seek(at)
        return self.file.read(count)

    def find(self, slot: int) -> int:
        """Where a field is, or 0 when it is absent."""
        offset = self.slots[slot] if slot < len(self.slots) else 0
        return offset and self.start + offset

    def follow(self, at: int) -> int:
        return at + struct.unpack("<I", self.read(at, 4))[0]

    def value(self, slot: int, code: str = "<i") -> int:
        """A scalar field. Every one that is read here defaults to 0."""
        at = self.find(slot)
        return at and struct.unpack(code, self.read(at, struct.calcsize(code)))[0]

    def table(self, slot: int) -> "Table | None":
        at = self.find(slot)
        return Table(self.file, self.size, self.follow(at)) if at else None

    def vector(self, slot: int, width: int = 4) -> "tuple[int, int]":
        """Where a vector's items begin, and how many there are."""
        at = self.find(slot)
        if not at:
            return 0, 0
        at = self.follow(at)
        count = struct.unpack("<I", self.read(at, 4))[0]
        self.check(at + 4, count * width)
        return at + 4, count

    def values(self, slot: int, code: str = "i") -> "tuple[int, ...]":
        width = struct.calcsize("<" + code)
        at, count = self.vector(slot, width)
        return struct.unpack("<%d%s" % (count, code), self.read(at, count * width)) if count else ()

    def count(self, slot: int) -> int:
        return self.vector(slot)[1]

    def item(self, slot: int, index: int) -> "Table":
        """One of a vector of tables."""
        at, count = self.vector(slot)
        if not 0 <= index < count:
            raise ModelError("corrupt: it refers to item %d of a list of %d" % (index, count))
        return Table(self.file, self.size, self.follow(at + 4 * index))
