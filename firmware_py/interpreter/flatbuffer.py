"""Reads FlatBuffers tables from a file a few bytes at a time, checking every offset."""

from struct import calcsize, unpack, unpack_from

from .errors import ModelError, require
from .runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_SLOTS = const(8)  # No field that is read here lies beyond.


class File:
    def __init__(self, file: "Any") -> None:
        self.file = file
        self.size: int = file.seek(0, 2)
        self.slots: dict = {}  # By position: most tables share their list of fields.

    def check(self, at: int, count: int) -> None:
        if at < 0 or at + count > self.size:
            raise ModelError(
                "truncated or corrupt: it refers to byte %d but has %d" % (at + count, self.size)
            )

    def read(self, at: int, count: int) -> bytes:
        self.check(at, count)
        self.file.seek(at)
        return self.file.read(count)


class Table:
    """The table at byte `at`. Fields go by their slot in the schema."""

    def __init__(self, file: File, at: int) -> None:
        self.file = file
        self.start = at
        vtable = at - unpack("<i", file.read(at, 4))[0]
        if vtable not in file.slots:
            length, size = unpack("<HH", file.read(vtable, 4))
            require(length >= 4 and not length & 1, "corrupt: a table has no valid list of fields")
            file.check(vtable, length)
            slots = file.read(vtable + 4, min(length - 4, 2 * _MOST_SLOTS)) + bytes(2 * _MOST_SLOTS)
            file.slots[vtable] = size, unpack_from("<%dH" % _MOST_SLOTS, slots)
        size, self.slots = file.slots[vtable]
        self.data = file.read(at, size)

    def value(self, slot: int, code: str = "<i", default: int = 0) -> int:
        at = self.slots[slot]
        if not at:
            return default
        require(at + calcsize(code) <= len(self.data), "corrupt: a field lies outside its table")
        return unpack_from(code, self.data, at)[0]

    def find(self, slot: int) -> int:
        """Where the table or vector of a field is, or 0 when it is absent."""
        return self.slots[slot] and self.start + self.slots[slot] + self.value(slot, "<I")

    def table(self, slot: int) -> "Table | None":
        at = self.find(slot)
        return Table(self.file, at) if at else None

    def vector(self, slot: int, width: int = 4) -> "tuple[int, int]":
        """Where a vector's items begin, and how many there are."""
        at = self.find(slot)
        if not at:
            return 0, 0
        count = unpack("<I", self.file.read(at, 4))[0]
        self.file.check(at + 4, count * width)
        return at + 4, count

    def values(self, slot: int, code: str = "i") -> "tuple[int, ...]":
        width = calcsize("<" + code)
        at, count = self.vector(slot, width)
        return unpack("<%d%s" % (count, code), self.file.read(at, count * width)) if count else ()


class Tables:
    """A vector of tables."""

    def __init__(self, owner: Table, slot: int) -> None:
        self.file = owner.file
        self.start, self.count = owner.vector(slot)

    def __getitem__(self, index: int) -> Table:
        if not 0 <= index < self.count:
            raise ModelError("corrupt: it refers to item %d of a list of %d" % (index, self.count))
        at = self.start + 4 * index
        return Table(self.file, at + unpack("<I", self.file.read(at, 4))[0])
