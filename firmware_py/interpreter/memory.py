"""Where tensors lie. Those between the ends share one arena, and reuse what is dead."""

from array import array

from .tensor import FLOAT32, INT8, UINT8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_TYPECODES = {INT8: "b", UINT8: "B", FLOAT32: "f"}


class Lazy:
    """Something large or slow to make, which waits until the whole model is known to fit."""

    def __init__(self, make: "Callable[[], Any]") -> None:
        self.make = make
        self.value: Any = None

    def get(self) -> "Any":
        if self.value is None:
            self.value = self.make()
        return self.value


class Region:
    """The memory of a tensor and of its views. It is alive from step `first` to step `last`.

    One that is `apart` has an array of its own: the model's ends, constants, and all but int8.
    """

    def __init__(self, size: int, kind: int = INT8) -> None:
        self.size, self.kind = size, kind
        self.length = size * (4 if kind == FLOAT32 else 1)
        self.apart = kind != INT8
        self.read: Callable[[int, int], bytes] | None = None  # For a constant.
        self.first = self.last = -1
        self.start = 0
        self.data: Any = None

    def allocate(self, arena: array) -> None:
        if self.apart:
            content = self.read(0, self.length) if self.read else bytes(self.length)
            self.data = array(_TYPECODES[self.kind], content)
        else:
            self.data = memoryview(arena)[self.start : self.start + self.size]


def arrange(regions: "list[Region]") -> int:
    """Give each region, largest first, the lowest start that is free all its life.

    Returns the size of the arena.
    """
    placed: list[Region] = []  # In the order of their starts.
    size = 0
    for one in sorted(regions, key=lambda one: (-one.size, one.first)):
        for other in placed:
            if other.first <= one.last and one.first <= other.last:
                if one.start + one.size <= other.start:
                    break
                one.start = max(one.start, other.start + other.size)
        placed.insert(len([other for other in placed if other.start <= one.start]), one)
        size = max(size, one.start + one.size)
    return size
