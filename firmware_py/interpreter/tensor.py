"""One tensor of a .tflite file: its shape, its quantisation and where its constant data lies."""

import struct

from .errors import ModelError
from .flatbuffer import Table

INT32, INT16, INT8 = 2, 7, 9
_TYPES = "float32 float16 int32 uint8 int64 string bool int16 complex64 int8"


def require(condition: object, reason: str) -> None:
    if not condition:
        raise ModelError(reason)


def to_float(bits: int) -> float:
    return struct.unpack("<f", struct.pack("<I", bits))[0]


def _product(lengths: "tuple[int, ...]") -> int:
    size = 1
    for length in lengths:
        size *= length
    return size


class Tensor:
    """Scales stay as their float32 bits, so that multipliers can be derived from them exactly.

    A reshape may leave one length as -1, which `size`, the count of values, then settles.
    """

    def __init__(self, model: Table, graph: Table, index: int, kind: int, size: int = 0) -> None:
        table = self.table = graph.item(0, index)
        self.index = index
        found, names = table.value(1, "<B"), _TYPES.split()
        self.check(
            found == kind,
            "is %s, not %s; convert the model to full int8, input and output included"
            % (names[found] if found < len(names) else "of type %d" % found, names[kind]),
        )
        self.check(not table.find(6), "is sparse, which is unsupported")
        self.check(table.count(0) <= 8, "has over 8 dimensions")
        shape = table.values(0)
        self.shape = tuple(size // (-_product(shape) or 1) if n == -1 else n for n in shape)
        self.size = _product(self.shape)
        self.check(
            shape.count(-1) < 2 and min(self.shape + (1,)) > 0 and self.size <= 1 << 22,
            "has an empty, dynamic or oversized shape",
        )
        self.variable = table.value(5, "<B")
        self.start, self.length = model.item(4, table.value(2)).vector(0, 1)

        self.scales: tuple[int, ...] = ()
        self.zeros: tuple[int, ...] = ()
        self.axis = 0
        quantisation = table.table(4)
        if quantisation:
            self.scales = quantisation.values(2, "I")
            self.zeros = quantisation.values(3, "q")
            self.axis = quantisation.value(6)
        self.check(not self.scales or max(self.scales) < 0x7F800000, "has an invalid scale")

    def check(self, condition: object, fault: str) -> None:
        if not condition:
            raise ModelError("tensor %d %s" % (self.index, fault))

    def quantisation(self) -> "tuple[int, int]":
        """The scale's bits and the zero point of an activation or a state."""
        self.check(len(self.scales) == len(self.zeros) == 1, "needs one scale and one zero point")
        self.check(self.scales[0], "has a scale of 0")
        self.check(-128 <= self.zeros[0] <= 127, "has a zero point outside int8")
        return self.scales[0], self.zeros[0]

    def constant(self, shape: "tuple[int, ...]", width: int) -> None:
        """Refuse anything but constant data of this shape, at `width` bytes an item."""
        self.check(self.shape == shape, "has shape %s, not %s" % (self.shape, shape))
        self.check(
            self.length == self.size * width,
            "holds %d constant bytes, not %d" % (self.length, self.size * width),
        )

    def integers(self, count: int) -> "tuple[int, ...]":
        self.constant((count,), 4)
        return struct.unpack("<%di" % count, self.table.read(self.start, self.length))

    def matrix(self, rows: int, columns: int) -> "Tensor":
        self.constant((rows, columns), 1)
        self.check(self.scales and len(self.scales) == len(self.zeros), "is not quantised")
        self.check(not any(self.zeros), "holds weights whose zero point is not 0")
        return self

    def __getitem__(self, row: int) -> bytes:
        """One row of a matrix, read from the file."""
        return self.table.read(self.start + row * self.shape[1], self.shape[1])
