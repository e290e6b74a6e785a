"""One tensor of a .tflite file: its shape, its quantisation and where its constant data lies."""

from struct import pack, unpack

from .errors import ModelError
from .flatbuffer import Table, Tables
from .runtime import const

FLOAT32 = const(0)
INT32 = const(2)
UINT8 = const(3)
INT16 = const(7)
INT8 = const(9)
_TYPES = "float32 float16 int32 uint8 int64 string bool int16 complex64 int8"

# Slots of the schema's Tensor, QuantizationParameters and Buffer.
_SHAPE = const(0)
_TYPE = const(1)
_BUFFER = const(2)
_QUANTISATION = const(4)
_IS_VARIABLE = const(5)
_SPARSITY = const(6)
_SHAPE_SIGNATURE = const(7)
_SCALE = const(2)
_ZERO_POINT = const(3)
_QUANTISED_AXIS = const(6)
_DATA = const(0)

_MOST_AXES = const(8)
_MOST_VALUES = const(1 << 22)
_INFINITY = const(0x7F80)  # The upper half of its bits.


def to_float(bits: int) -> float:
    return unpack("<f", pack("<I", bits))[0]


def product(lengths: "tuple[int, ...] | list[int]") -> int:
    size = 1
    for length in lengths:
        size *= length
    return size


def type_name(kind: int) -> str:
    names = _TYPES.split()
    return names[kind] if kind < len(names) else "of type %d" % kind


def type_of(table: Table) -> int:
    return table.value(_TYPE, "<B")


class Tensor:
    """Reads and checks one tensor. The methods named `expect` raise ModelError on a mismatch.

    Scales stay as their float32 bits, so that multipliers can be derived from them exactly.
    The file may leave one length open, such as the batch. `size`, the count of values, settles it.
    """

    place: tuple  # Its region of memory and its offset there, once a step can use it.

    def __init__(self, tensors: Tables, buffers: Tables, index: int, size: int = 0) -> None:
        table = self.table = tensors[index]
        self.index = index
        self.kind = type_of(table)
        self.check(not table.find(_SPARSITY), "is sparse, which is unsupported")
        shape = table.values(_SHAPE)
        self.check(len(shape) <= _MOST_AXES, "has over 8 dimensions")
        if size and size != product(shape):
            signature = table.values(_SHAPE_SIGNATURE)
            self.check(signature.count(-1) < 2, "has an open shape; convert with a batch size of 1")
            if len(signature) == len(shape) and -1 in signature:
                shape = signature
        if shape.count(-1) == 1:
            shape = tuple(size // (-product(shape) or 1) if n == -1 else n for n in shape)
        self.shape, self.size = shape, product(shape)
        self.check(
            min(shape + (1,)) > 0 and self.size <= _MOST_VALUES,
            "has an empty, dynamic or oversized shape",
        )
        self.start, self.length = buffers[table.value(_BUFFER)].vector(_DATA, 1)

    def check(self, condition: object, fault: str) -> None:
        if not condition:
            raise ModelError("tensor %d %s" % (self.index, fault))

    def expect(self, *kinds: int) -> "Tensor":
        if self.kind not in kinds:
            self.check(
                False,
                "is %s, not %s; convert the model to full int8, with a representative dataset"
                % (type_name(self.kind), type_name(kinds[0])),
            )
        return self

    def is_variable(self) -> int:
        return self.table.value(_IS_VARIABLE, "<B")

    def scales(self) -> "tuple[tuple[int, ...], tuple[int, ...], int]":
        """Every scale's bits, every zero point, and the axis along which they lie."""
        table = self.table.table(_QUANTISATION)
        if not table:
            return (), (), 0
        scales = table.values(_SCALE, "I")
        self.check(not scales or max(scales) >> 16 < _INFINITY, "has an invalid scale")
        return scales, table.values(_ZERO_POINT, "q"), table.value(_QUANTISED_AXIS)

    def quantisation(self) -> "tuple[int, int]":
        """The scale's bits and the zero point of an activation or a state."""
        scales, zeros, _ = self.scales()
        self.check(len(scales) == len(zeros) == 1, "needs one scale and one zero point")
        self.check(scales[0], "has a scale of 0")
        if self.kind == UINT8:
            self.check(0 <= zeros[0] <= 255, "has a zero point outside uint8")
        else:
            self.check(-128 <= zeros[0] <= 127, "has a zero point outside int8")
        return scales[0], zeros[0]

    def weight_scales(self, axis: int = 0) -> "tuple[int, ...]":
        """The bits of one scale, or of one for each channel along `axis`."""
        scales, zeros, along = self.scales()
        self.check(scales, "is not quantised")
        self.check(not any(zeros), "holds weights whose zero point is not 0")
        self.check(
            len(scales) == 1 or (len(scales) == self.shape[axis] and along == axis),
            "needs one scale, or a scale for each row",
        )
        return scales

    def expect_axes(self, count: int) -> "tuple[int, ...]":
        """Its shape, which must have so many axes."""
        self.check(len(self.shape) == count, "needs %d dimensions" % count)
        return self.shape

    def expect_shape(self, shape: "tuple[int, ...]") -> "Tensor":
        if self.shape != shape:
            self.check(False, "has the wrong shape %s, not %s" % (self.shape, shape))
        return self

    def expect_constant(self) -> "Tensor":
        wanted = self.size * (4 if self.kind == INT32 else 1)
        if self.length != wanted:
            self.check(False, "holds %d constant bytes, not %d" % (self.length, wanted))
        return self

    def read(self, first: int, count: int) -> bytes:
        """Some of its constant bytes, from the file."""
        return self.table.file.read(self.start + first, count)

    def integers(self) -> "tuple[int, ...]":
        return unpack("<%di" % self.size, self.read(0, self.length))
