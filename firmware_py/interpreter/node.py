"""What an operator's module works with: its tensors, its options and the steps that it adds.

Native kernels check nothing, so operators check every size that a kernel will rely on.
"""

from .errors import require
from .flatbuffer import Table, Tables
from .memory import Lazy, Region
from .runtime import const
from .tensor import INT8, INT32, Tensor, product

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# Slots of the schema's Operator.
_INPUTS = const(1)
_OUTPUTS = const(2)
_OPTIONS_TYPE = const(3)
_OPTIONS = const(4)


class Plan:
    """All that the operators have decided so far."""

    def __init__(self, tensors: Tables, buffers: Tables, kernels: "str | None", keep_state: bool):
        self.tensors, self.buffers = tensors, buffers
        self.kernels, self.keep_state = kernels, keep_state
        self.known: dict[int, Tensor | None] = {}  # None for a state, which only its owner may use.
        self.regions: list[Region] = []
        self.steps: list[tuple] = []
        self.owner = 0  # The index of the operator that is being prepared.
        self.shared: dict[object, Lazy] = {}
        self.needed = 0  # Bytes of all that is lazy.

    def tensor(self, index: int, size: int = 0) -> Tensor:
        return Tensor(self.tensors, self.buffers, index, size)

    def region(self, size: int, kind: int = INT8) -> tuple:
        """New memory, as a place: a region and an offset."""
        self.regions.append(Region(size, kind))
        return self.regions[-1], 0

    def lazy(self, size: int, make: "Callable[[], Any]", key: object = None) -> Lazy:
        """Put off making `size` bytes. Steps that give one key share one result."""
        if key is None or key not in self.shared:
            self.needed += size
            self.shared[key] = Lazy(make)
        return self.shared[key]

    def step(self, family: str, name: str, *arguments: "Any") -> None:
        """Add a call of kernel(block, weights, source, target). Each may be a place or a `Lazy`."""
        for argument in arguments:
            if isinstance(argument, tuple):
                region = argument[0]
                region.last = len(self.steps)
                if region.first < 0:
                    region.first = region.last
        self.steps.append((self.owner, family, name, arguments))


def after(place: tuple, count: int) -> tuple:
    return place[0], place[1] + count


class Node:
    """One operator. Inputs and outputs go by their slot."""

    def __init__(self, plan: Plan, table: Table) -> None:
        self.plan, self.table = plan, table
        self.inputs, self.outputs = table.values(_INPUTS), table.values(_OUTPUTS)

    def options(self, kind: int) -> "Callable[..., int]":
        """A reader of the options, like `Table.value`. Absent ones have their defaults."""
        found, table = self.table.value(_OPTIONS_TYPE, "<B"), self.table.table(_OPTIONS)
        require(not table or found in (0, kind), "its options are corrupt")
        return table.value if table and found else lambda slot, code="", default=0: default

    def has(self, slot: int) -> bool:
        return slot < len(self.inputs) and self.inputs[slot] >= 0

    def tensor(self, slot: int, kind: int = INT8) -> Tensor:
        require(self.has(slot), "its input %d is missing" % slot)
        return self.plan.tensor(self.inputs[slot]).expect(kind)

    def constant(self, slot: int, kind: int = INT8) -> Tensor:
        return self.tensor(slot, kind).expect_constant()

    def integers(self, slot: int, count: int = 0) -> "tuple[int, ...]":
        tensor = self.constant(slot, INT32)
        tensor.check(count in (0, tensor.size), "needs %d values" % count)
        return tensor.integers()

    def source(self, slot: int = 0, *kinds: int) -> Tensor:
        """An input for a kernel to read: the model's own, an earlier result or a constant."""
        require(self.has(slot), "its input %d is missing" % slot)
        tensor = self.plan.known.get(self.inputs[slot])
        if not tensor:
            tensor = self.tensor(slot)
            require(tensor.length, "its input is not the model's input or an earlier result")
            region, _ = tensor.place = self.plan.region(tensor.expect_constant().size)
            region.apart, region.read = True, tensor.read
            self.plan.known[tensor.index] = tensor
        return tensor.expect(INT8, *kinds)

    def claim(self, tensor: Tensor) -> None:
        tensor.check(tensor.index not in self.plan.known, "is written twice")
        self.plan.known[tensor.index] = None

    def result(self, size: int, *kinds: int, slot: int = 0, place: tuple = ()) -> Tensor:
        """An output of `size` values, in new memory unless it is a view of some `place`."""
        require(slot < len(self.outputs), "its output %d is missing" % slot)
        tensor = self.plan.tensor(self.outputs[slot], size).expect(*kinds or (INT8,))
        tensor.check(tensor.size == size, "has the wrong shape")
        self.claim(tensor)
        tensor.place = place or self.plan.region(size, tensor.kind)
        self.plan.known[tensor.index] = tensor
        return tensor

    def target(self, shape: "tuple[int, ...]") -> Tensor:
        """The one int8 output, which must have this shape."""
        return self.result(product(shape)).expect_shape(shape)
